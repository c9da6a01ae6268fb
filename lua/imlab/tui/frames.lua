-- Changing the current frame from the full-screen view. A change only notes the stage that is owed,
-- so it is quick. The frame catches up before it is drawn, and a key can stop that.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"
local workspace = require "imlab.workbench.workspace"

local frames = {}

---@param changes table
function frames.set(changes)
  if workspace.open_frame() then Frame.postpone(workspace.frame()) end
  workspace.set(changes)
end

--- To a stage by its name, or to the end.
---@param name string?
function frames.go_to(name)
  Frame.aim(
    workspace.frame(),
    name == nil and #native.stages or check.position(name, native.stages) or 0
  )
end

--- The frame's stages, and how many of them are done or owed.
---@return string[]
---@return integer
function frames.progress()
  local frame, done = workspace.frame(), 0
  local stages, aim = frame.stages, Frame.aim_of(frame)
  for i, name in ipairs(stages) do
    done = check.position(name, native.stages) <= aim and i or done
  end
  return stages, done
end

---@param count integer
function frames.step(count)
  local stages, done = frames.progress()
  frames.go_to(done + count < #stages and (stages[done + count] or "start") or nil)
end

function frames.next() frames.set { index = workspace.current.index + 1 } end

--- Makes a frame of any link the current one, at its end.
---@param link Link
---@param place {snr: number, seed: integer, index: integer}
function frames.open(link, place)
  local frame = link:frame(place)
  Frame.aim(frame, #native.stages)
  workspace.set(frame)
end

function frames.catch_up()
  if workspace.open_frame() then Frame.catch_up(workspace.frame()) end
end

--- Leaves the frame at the stage that it has reached.
function frames.give_up()
  if workspace.open_frame() then Frame.aim(workspace.frame(), nil) end
end

return frames
