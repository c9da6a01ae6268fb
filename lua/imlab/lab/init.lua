-- Guided exercises: text, pauses at the prompt, predictions, and checked answers.
local native = require "imlab.native"
local Sitting = require "imlab.lab.sitting"
local bare = require "imlab.lab.bare"
local check = require "imlab.util.check"
local measured = require "imlab.lab.measured"
local question = require "imlab.lab.question"
local record = require "imlab.lab.record"
local rehearsal = require "imlab.lab.rehearsal"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local traceback = require "imlab.workbench.traceback"
local workspace = require "imlab.workbench.workspace"

local lab = { measured = measured.curve }

local sitting = Sitting.new("lab", "")

--- Paragraphs are filled. Indented lines stay as they are.
---@param words string
function lab.say(words)
  local width = math.min(native.terminal(1) or 80, 80) - 1
  for _, paragraph in ipairs(text.paragraphs(text.safe(check.text("the text", words), true), width)) do
    print("\n" .. table.concat(paragraph.lines, "\n"))
  end
end

---@param title string
---@param goal string
function lab.begin(title, goal)
  local name = (traceback.script_path() or ""):match("([^/]+)%.lua$")
    or check.text("the title", title)
  sitting:close()
  sitting = Sitting.new(record.key(name), check.text("the title", title))
  title = text.safe(title, true)
  print(title .. "\n" .. ("="):rep(text.width(title)))
  lab.say("Goal: " .. check.text("the goal", goal))
  if not rehearsal.current then lab.say(sitting:sign_in()) end
  measured.watch(sitting.record.seed)
end

---@param message string
function lab.wait(message) question.wait(check.text("the message", message)) end

--- Runs what may wait or fail, and tells the student so without a traceback.
---@param action function
---@param ... any
---@return boolean
---@return any ...
local function attempt(action, ...)
  local outcome = table.pack(pcall(action, ...))
  if outcome[1] then return table.unpack(outcome, 1, outcome.n) end
  local problem = text.safe(tostring(outcome[2]):match("[^\n]*"):gsub("^[^ ]-:%d+: ", ""))
  if native.signal() then error(outcome[2], 0) end
  local reason = question.is_wait(outcome[2]) and problem
    or "it cannot be checked as things stand: " .. problem
  print(table.concat(text.wrap(("Not marked: %s. This costs no try."):format(reason), 79), "\n"))
  return false
end

---@param words string
function lab.pause(words)
  lab.say(words)
  if rehearsal.current then return end
  local step = sitting:next_step("pause", words)
  if step.outcome then return end
  print("(go() continues)")
  sitting:hand_over(step, { go = function() step.outcome = "done" end })
end

--- Takes a guess, which is not marked, and returns it.
---@param words string
---@return number
function lab.predict(words)
  lab.say("Predict: " .. check.text("the question", words))
  if rehearsal.current then return rehearsal.GUESS end
  local step = sitting:next_step("predict", words)
  if step.outcome then
    print(("You guessed %g."):format(step.guess))
    return step.guess
  end
  print("(type a number; a guess is not marked)")
  sitting:hand_over(step, {
    answer = function(given)
      local is_number, guess = attempt(question.number, given)
      if is_number then
        step.guess, step.outcome = guess, "done"
      end
    end,
  }, function(line)
    return bare.number(line, function() return require("imlab.lab.number").asks_percent(words) end)
  end)
  return step.guess
end

---@param q Question
---@param step Step
---@param given any
local function take_answer(q, step, given)
  local is_marked, is_right, reason, shown = attempt(question.mark, q, given)
  if not is_marked then return end
  table.insert(
    step.tries,
    { answer = shown, right = is_right, seed = workspace.current.seed, time = record.now() }
  )
  step.outcome = is_right and "right" or q.free and "answered" or nil
  print(
    is_right and "Right."
      or q.free and "Noted, for your teacher to read."
      or ("Not yet: %s."):format(text.safe(reason))
  )
  sitting:save()
end

---@param q Question
---@param step Step
---@return table<string, function>
local function words_for(q, step)
  return {
    answer = function(given) take_answer(q, step, given) end,
    hint = function()
      step.hints = q.hint and (step.hints or 0) + 1
      lab.say(q.hint or "There is no hint for this one.")
    end,
    skip = function()
      step.outcome = "skipped"
      sitting:save()
      local is_known, right = pcall(question.right_answer, q)
      print(
        is_known and right and text.safe(("Skipped. The answer is %s."):format(right)) or "Skipped."
      )
    end,
  }
end

---@param q Question
local function put(q)
  lab.say(("Question %d. %s"):format(#sitting.questions, q[1]))
  for i, choice in ipairs(q.choices or {}) do
    print(
      ("  %s) %s"):format(
        question.letter(i),
        table.concat(text.wrap(text.safe(choice, true), 74), "\n     ")
      )
    )
  end
end

---@param q Question
function lab.ask(q)
  if rehearsal.current then return rehearsal.ask(q) end
  local is_sound, problem = pcall(question.check, q)
  local step = sitting:next_step("question", is_sound and q[1] or "a faulty question")
  if not is_sound then
    step.outcome = "faulty"
    return lab.say(
      ("Question %d is faulty, and does not count. Please tell your teacher: %s."):format(
        #sitting.questions,
        text.safe(problem)
      )
    )
  end
  put(q)
  step.is_free = q.free or nil
  if step.outcome then
    print(
      step.outcome == "skipped" and "You skipped it."
        or "You answered: " .. text.safe(step.tries[#step.tries].answer)
    )
  else
    print(
      q.free and '(answer("...") takes your words, skip() moves on)'
        or "(answer(...) checks it, hint() helps, skip() moves on)"
    )
    sitting:hand_over(step, words_for(q, step), function(line) return bare.answer(q, line) end)
  end
  if q.why then lab.say(q.why) end
end

function lab.finish()
  if rehearsal.current then return rehearsal.finish() end
  print("\n" .. sitting:finish())
  settings.keeps_prompt = true
end

return lab
