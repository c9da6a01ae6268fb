-- imlab --check: a lab is run as several students would, with each question's own solution.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local question = require "imlab.lab.question"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

--- `current` is set while a lab is being checked.
local rehearsal = { GUESS = 1 }

local SEEDS = { 101, 202, 303 }

---@param q Question
---@param given any
---@return string
local function confirm(q, given)
  local is_right, reason, shown = question.mark(q, given)
  if not is_right then error(("it refuses the right answer %s: %s"):format(shown, reason), 0) end
  return shown
end

--- Solves a question, and returns the right answer as text.
---@param q Question
---@return string
local function solve(q)
  question.check(q)
  if q.free then return "free text" end
  local solved = q.solution and q.solution()
  if q.judge and solved == nil then
    error("it has a judge, so it needs a solution that returns a right answer", 0)
  end
  local shown = not q.judge and confirm(q, question.right_answer(q))
  shown = solved ~= nil and confirm(q, solved) or shown
  local accepted, absurd = 0, q.choices or { -1.2345e30, 1.2345e30 }
  for _, given in ipairs(absurd) do
    local is_marked, is_right = pcall(question.mark, q, given)
    accepted = accepted + (is_marked and is_right and 1 or 0)
  end
  if accepted == #absurd then error("it accepts any answer", 0) end
  return tonumber(shown) and text.number(tonumber(shown), 4) or shown
end

---@param q any
function rehearsal.ask(q)
  local run = rehearsal.current
  local number, is_solved, outcome = #run.answers + 1, pcall(solve, q)
  if native.signal() or settings.interrupted then error("interrupted", 0) end
  run.answers[number] = is_solved and text.shorten(text.safe(outcome), 22) or "?"
  if is_solved then return end
  local problem = tostring(outcome):match("[^\n]*")
  if question.is_wait(outcome) then
    problem = ('it waits, with "%s"; give it a solution that does this'):format(problem)
  end
  run.faults[number] = text.safe(problem)
end

function rehearsal.finish() rehearsal.current.is_finished = true end

--- One run, in silence.
---@param run_script fun(): boolean
---@param seed integer
---@return table
local function rehearse(run_script, seed)
  local run, print_aloud = { answers = {}, faults = {} }, print
  rehearsal.current, _G.print = run, function() end
  workspace.set(Link.make())
  workspace.set { snr = 10, index = 1, seed = seed }
  math.randomseed(seed)
  run.has_ended = run_script()
  rehearsal.current, _G.print = nil, print_aloud
  return run
end

--- Prints the answers for each seed, and the faults. Returns whether there are none.
---@param run_script fun(): boolean which reports its own error
---@return boolean
function rehearsal.check(run_script)
  settings.quiet, settings.plot = true, "none"
  local rows, faults, lines = { { "question" } }, {}, {}
  for column, seed in ipairs(SEEDS) do
    local run = rehearse(run_script, seed)
    rows[1][column + 1] = "seed " .. seed
    for number, answer in ipairs(run.answers) do
      rows[number + 1] = rows[number + 1] or { tostring(number), "", "", "" }
      rows[number + 1][column + 1] = answer
      faults[number] = faults[number] or run.faults[number]
    end
    lines[1] = not run.has_ended and "The lab stops with an error."
      or not run.is_finished and "The lab never calls lab.finish()."
      or nil
    if lines[1] then break end
  end
  for number = #rows - 1, 1, -1 do
    if faults[number] then
      table.insert(lines, 1, ("Question %d: %s."):format(number, faults[number]))
    end
  end
  print(table.concat(text.columns(rows, "rlll"), "\n"))
  print(
    table.concat(text.fold(lines[1] and lines or { "Every question can be answered." }, 80), "\n")
  )
  return not lines[1]
end

return rehearsal
