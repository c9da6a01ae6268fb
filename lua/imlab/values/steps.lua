-- A frame's steps are numbered as all stages are. After the last stage they go on through the further
-- rounds, each of which repeats the stages from the detector on. Step 0 is the start.
local native = require "imlab.native"
local check = require "imlab.util.check"

local steps = {}

local BEFORE_ROUNDS = #native.stages - native.round_length

---@param step integer
---@return integer
function steps.round_of(step)
  return math.max(0, step - BEFORE_ROUNDS - 1) // native.round_length + 1
end

---@param name string? "start", a stage, or nil for the end
---@param round integer
---@return integer
function steps.of_stage(name, round)
  if not name then return native.last_step end
  local number = check.position(name, native.stages) or 0
  return number + (number > BEFORE_ROUNDS and (round - 1) * native.round_length or 0)
end

--- The step that comes `count` of the frame's own stages after this one, or before it.
---@param frame Frame
---@param step integer
---@param count integer
---@return integer
function steps.moved(frame, step, count)
  local own, done, stages = {}, 0, frame.stages
  for round = 1, frame.link.iterations do
    for _, name in ipairs(stages) do
      local number = steps.of_stage(name, round)
      if number > (own[#own] or 0) then own[#own + 1] = number end
      done = number <= step and own[#own] == number and #own or done
    end
  end
  return done + count >= #own and native.last_step or own[done + count] or 0
end

return steps
