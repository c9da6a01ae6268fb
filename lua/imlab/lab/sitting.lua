-- A student's time with a lab: who it is, the record, and the prompt at each step.
local native = require "imlab.native"
local check = require "imlab.util.check"
local prompt = require "imlab.workbench.prompt"
local record = require "imlab.lab.record"
local scope = require "imlab.workbench.scope"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

---@class Sitting
---@field record LabRecord
---@field path string? of the record, unless it is practice
---@field lock userdata?
---@field at integer the number of the step in hand
---@field questions Step[] so far
local Sitting = {}
Sitting.__index = Sitting

--- The name from the command line, or else from the keyboard. Nothing for practice.
---@return string?
local function ask_name()
  if settings.student or not (native.terminal(0) and native.terminal(1)) then
    return settings.student
  end
  print("\nType your name, to begin or to go on. Enter alone is practice, with no record.")
  while true do
    prompt.prepare_editor()
    local typed = require("imlab.editor").read("name> ")
    if not typed then os.exit(0, true) end
    if not typed:find("%S") then return nil end
    local is_name, name = pcall(record.check_name, typed)
    if is_name then return name end
    print(text.safe(name))
  end
end

--- Opens the student's record, or begins it.
---@param name string
function Sitting:open_record(name)
  local path = ("%s-%s.json"):format(record.stem(self.record.lab), record.stem(name))
  local is_free, lock = pcall(native.lock, path)
  if not is_free then
    check.fail(
      "%s",
      lock:find("running sweep") and path .. " is open in another imlab; leave that one first"
        or lock
    )
  end
  local earlier = native.exists(path)
    and (
      check.within("cannot go on from " .. path, record.read, path)
      or check.fail("%s is no record of a lab; move it away", path)
    )
  self.record = earlier or record.new(self.record.lab, self.record.title, name)
  self.path, self.lock = path, lock
  record.write(self.record, path, lock)
  workspace.set { seed = self.record.seed }
  math.randomseed(self.record.seed)
  function settings.on_plot(figure)
    record.add_plot(self.record, self.at, figure)
    self:save()
  end
end

---@param lab string
---@param title string
---@return Sitting
function Sitting.new(lab, title)
  return setmetatable({ record = record.new(lab, title), at = 0, questions = {} }, Sitting)
end

--- Returns what to tell the student.
---@return string
function Sitting:sign_in()
  local name = ask_name()
  if not name then
    return "This is practice, and nothing is recorded. To keep a record, start it with --student NAME."
  end
  self:open_record(name)
  local words = self.record.steps[1]
      and "Welcome back, %s. Your seed is %d, and the lab goes on from %s."
    or "%s, your seed is %d. Your answers and plots are kept in %s: exit leaves, and the same name goes on."
  return words:format(self.record.name, self.record.seed, self.path)
end

--- A failure is reported, and the next save tries again. Returns whether all is kept.
---@return boolean
function Sitting:save()
  if not self.path then return true end
  local _, is_saved, problem = native.protect(false, nil, pcall, function()
    self.record.workspace = record.workspace(self.at)
    record.write(self.record, self.path, self.lock)
  end)
  if not is_saved then text.warn("the record was not saved: %s", problem) end
  return is_saved
end

--- The last save, which a student at a terminal can try again. Without it the lab ends in an error.
function Sitting:save_at_end()
  while not self:save() do
    local can_ask = native.terminal(0) and native.terminal(1)
    if can_ask then
      print("Make room for it from another terminal. Enter tries again; Ctrl-D gives up.")
      prompt.prepare_editor()
    end
    if not (can_ask and require("imlab.editor").read("save> ")) then
      self:close()
      text.warn(
        "%s lacks your latest answers, so do not hand it in; once it can be written, "
          .. "start the lab again under your name",
        self.path
      )
      os.exit(1, true)
    end
  end
end

--- The record's entry for the lab's next step. If the lab has been changed there, it is done again.
---@param kind string
---@param words string
---@return Step
function Sitting:next_step(kind, words)
  local steps, saved = self.record.steps, self.record.workspace
  self.at = self.at + 1
  local step = steps[self.at]
  if step and (step.kind ~= kind or step.text ~= words or step.outcome == "faulty") then
    table.insert(self.record.replaced, step)
    step, saved = nil, nil
  end
  steps[self.at] = step or { kind = kind, text = words, tries = {} }
  if kind == "question" then table.insert(self.questions, steps[self.at]) end
  if step and not step.outcome and check.is_plain(saved) and saved.step == self.at then
    local is_restored, problem = pcall(record.restore_workspace, saved)
    if not is_restored then
      text.warn("your link and your last sweep were not restored: %s", problem)
    end
  end
  return steps[self.at]
end

--- Such as "2 of 3 right at the first try", of the questions that are closed and have a mark.
---@return string
function Sitting:score()
  local marked, right = 0, 0
  for _, step in ipairs(self.questions) do
    marked = marked + (step.outcome and step.outcome ~= "faulty" and not step.is_free and 1 or 0)
    right = right + (step.outcome == "right" and #step.tries == 1 and 1 or 0)
  end
  return ("%d of %d right at the first try"):format(right, marked)
end

--- Gives the student the prompt, with these words, until the step has an outcome. The end of input
--- ends the program.
---@param step Step
---@param words table<string, function>
---@param as_answer (fun(line: string): any)? what a line gives as an answer, if it is only that
function Sitting:hand_over(step, words, as_answer)
  local hidden = {}
  for name, word in pairs(words) do
    hidden[name] = _G[name]
    _G[name] = function(given)
      if not step.outcome then word(given) end -- one line may go on after it has closed the step
    end
    scope.reserve { [name] = _G[name] }
  end
  self.record.finished = nil
  self:save()
  ---@param line string
  ---@return string
  local function reword(line)
    local bare = line:match("^%s*(.-)%s*$")
    if words[bare] and bare ~= "answer" then return bare .. "()" end
    local given = as_answer and as_answer(bare)
    return given and ("answer(%q)"):format(given) or line
  end
  local _, stayed = native.protect(
    false,
    nil,
    prompt.loop,
    "lab",
    function() return step.outcome end,
    reword
  )
  for name in pairs(words) do
    _G[name] = hidden[name]
  end
  settings.interrupted = nil
  if stayed == true then return self:save() end
  self:save_at_end()
  print(("The lab was left early, with %s."):format(self:score()))
  if self.path then
    print(("Start it again under your name, in this folder, to go on from %s."):format(self.path))
  end
  os.exit(0, true)
end

--- Lets go of the record.
function Sitting:close()
  local _ <close> = self.lock
  settings.on_plot = nil
end

--- Returns what to tell the student.
---@return string
function Sitting:finish()
  local steps = self.record.steps
  while #steps > self.at do
    table.insert(self.record.replaced, table.remove(steps))
  end
  self.record.finished = self.record.finished or record.now()
  self:save_at_end()
  self:close()
  return ("The lab is done: %s.%s"):format(
    self:score(),
    self.path and ("\nHand in the file %s."):format(self.path) or ""
  )
end

return Sitting
