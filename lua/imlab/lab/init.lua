-- Guided exercises: text, pauses at the prompt, predictions, and checked answers.
local native = require "imlab.native"
local check = require "imlab.util.check"
local prompt = require "imlab.workbench.prompt"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local lab = {}

local asked, right_at_once = 0, 0

--- Paragraphs are filled. Indented lines stay as they are.
---@param words string
function lab.say(words)
  local width = math.min(native.terminal(1) or 80, 80) - 1
  for _, paragraph in ipairs(text.paragraphs(check.text("the text", words), width)) do
    print("\n" .. table.concat(paragraph.lines, "\n"))
  end
end

---@param title string
---@param goal string
function lab.begin(title, goal)
  asked, right_at_once = 0, 0
  print(check.text("the title", title) .. "\n" .. ("="):rep(#title))
  lab.say("Goal: " .. check.text("the goal", goal))
end

--- Gives the student the prompt until a word calls `leave`. The end of input ends the lab.
---@param hint string
---@param make_words fun(leave: function): table<string, function>
local function hand_over(hint, make_words)
  local over = false
  local words = make_words(function() over = true end)
  for name, word in pairs(words) do
    _G[name] = word
  end
  require("imlab.workbench.scope").reserve(words)
  print(hint)
  local _, stayed = native.protect(false, nil, prompt.loop, "lab", function() return over end)
  for name in pairs(words) do
    _G[name] = nil
  end
  settings.interrupted = nil
  if stayed == true then return end
  print(
    ("The lab was left early, with %d of %d right at the first try."):format(right_at_once, asked)
  )
  os.exit(0, true)
end

---@param words string
function lab.pause(words)
  lab.say(words)
  hand_over("(go() continues)", function(leave) return { go = leave } end)
end

--- Takes a guess, which is not marked, and returns it.
---@param question string
---@return number
function lab.predict(question)
  local guess
  lab.say("Predict: " .. check.text("the question", question))
  hand_over("(answer(number) notes your guess)", function(leave)
    return {
      answer = function(given)
        guess = check.number("the answer", given, -1e300, 1e300)
        leave()
      end,
    }
  end)
  return guess
end

---@param question table
---@param given any
---@return boolean
---@return string
local function mark(question, given)
  if question.judge then return question.judge(given) end
  local expected = question.answer()
  check.number("the answer", given, -1e300, 1e300)
  return math.abs(given - expected) <= (question.within or 0) + 1e-9 * math.abs(expected),
    given < expected and "that is too low" or "that is too high"
end

--- `answer` computes the right value from the student's own workspace, when they answer.
--- In its place, `judge(given)` returns whether the answer is right, and if not why.
---@param question {[1]: string, answer: function?, judge: function?, within: number?, hint: string, why: string}
function lab.ask(question)
  check.options("lab.ask", question, { "answer", "judge", "within", "hint", "why" }, true)
  local tries = 0
  lab.say(
    ("Question %d. %s"):format(asked + 1, check.text("the question", question and question[1]))
  )
  hand_over("(answer(...) checks it, hint() helps, skip() moves on)", function(leave)
    return {
      hint = function() lab.say(question.hint or "There is no hint for this one.") end,
      skip = function()
        print(
          question.answer and "Skipped. The answer is " .. text.number(question.answer()) .. "."
            or "Skipped."
        )
        leave()
      end,
      answer = function(given)
        local is_right, reason = mark(question, given)
        tries = tries + 1
        print(is_right and "Right." or ("Not yet: %s."):format(reason))
        right_at_once = right_at_once + (is_right and tries == 1 and 1 or 0)
        if is_right then leave() end
      end,
    }
  end)
  asked = asked + 1
  if question.why then lab.say(question.why) end
end

function lab.finish()
  print(("\nThe lab is done: %d of %d right at the first try."):format(right_at_once, asked))
end

return lab
