-- Changing the current frame from the full-screen view. A change only notes the stage that is owed,
-- so it is quick. The frame catches up before it is drawn, and a key can stop that.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local steps = require "imlab.values.steps"
local workspace = require "imlab.workbench.workspace"

local frames = {}

---@param changes table
function frames.set(changes)
  if workspace.open_frame() then Frame.postpone(workspace.frame()) end
  workspace.set(changes)
end

--- The step that the frame is at or owes, and the round of that.
---@return integer
---@return integer
local function aim()
  local frame = workspace.frame()
  local step = Frame.aim_of(frame)
  return step, math.min(steps.round_of(step), frame.link.iterations)
end

--- To a stage of this round by its name, or to the end.
---@param name string?
function frames.go_to(name) Frame.aim(workspace.frame(), steps.of_stage(name, select(2, aim()))) end

--- The frame's stages, how many of them are done or owed, and in which round.
---@return string[]
---@return integer
---@return integer
function frames.progress()
  local stages, done, step, round = workspace.frame().stages, 0, aim()
  for i, name in ipairs(stages) do
    done = steps.of_stage(name, round) <= step and i or done
  end
  return stages, done, round
end

---@param count integer
function frames.step(count)
  Frame.aim(workspace.frame(), steps.moved(workspace.frame(), aim(), count))
end

function frames.next()
  if not Frame.recorded(workspace.open_frame()) then
    return frames.set { index = workspace.current.index + 1 }
  end
  Frame.postpone(workspace.frame())
  workspace.frame():next()
end

--- Makes a frame of any link the current one, at its end.
---@param link Link
---@param place {snr: number, seed: integer, index: integer}
function frames.open(link, place)
  local frame = link:frame(place)
  Frame.aim(frame, native.last_step)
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
