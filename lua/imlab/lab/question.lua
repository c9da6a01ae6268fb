-- A question of a lab: checking how it is written, and marking an answer to it.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local question =
  { keys = { "answer", "within", "choices", "free", "judge", "needs", "solution", "hint", "why" } }

local SHOWN_DIGITS, MOST_CHOICES = 3, 26

---@class Question
---@field [1] string
---@field answer any the right one, a list of right ones, or a function that gives either
---@field within number|string|nil
---@field choices string[]?
---@field free boolean?
---@field judge (fun(given: any): boolean, string?)?
---@field needs table?
---@field solution function?
---@field hint string?
---@field why string?

--- What question.wait raises, around its message.
local Wait = { __tostring = function(self) return self[1] end }

--- Ends the marking of an answer, which then costs no try.
---@param message string
---@param ... any
function question.wait(message, ...)
  error(setmetatable({ select("#", ...) > 0 and message:format(...) or message }, Wait))
end

---@param problem any
---@return boolean
function question.is_wait(problem) return getmetatable(problem) == Wait end

---@param value any
---@return number?
local function as_number(value)
  if native.is_array(value) and native.is_real(value) and #native.parts(value) == 1 then
    value = native.parts(value)[1]
  elseif type(value) == "string" then
    value = tonumber(value)
  end
  return type(value) == "number" and math.abs(value) < math.huge and value or nil
end

--- Text without its case, its spacing and a last full stop.
---@param words string
---@return string
local function plainly(words)
  return table.concat(text.wrap(words:lower():gsub("%.%s*$", ""), math.huge))
end

--- The number of a choice, from its text, its letter, or unless the texts are numbers its own number.
---@param choices string[]
---@param given any
---@return integer?
local function choice_of(choices, given)
  local words = type(given) == "number" and serialize.number(given)
    or type(given) == "string" and plainly(given)
  for i, choice in ipairs(choices) do
    if words == plainly(choice) then return i end
  end
  for i in ipairs(choices) do
    if words == question.letter(i) or given == i and not tonumber(choices[i]) then return i end
  end
end

---@param number integer
---@return string
function question.letter(number) return string.char(("a"):byte() + number - 1) end

--- The right answers, as numbers, texts or the numbers of choices. A faulty one is an error.
---@param q Question
---@return any[]
local function expected_of(q)
  local given = q.answer
  if type(given) == "function" then given = given() end
  if given == nil then question.wait("there is nothing to hold it against yet") end
  local list = check.is_plain(given) and check.copy(given) or { given }
  for i = 1, math.max(1, #list) do
    local value = list[i]
    if q.choices then
      list[i] = choice_of(q.choices, value)
        or check.refuse("answer", value, "one of the choices, or its letter")
    else
      list[i] = type(value) == "string" and value:find("%S") and (tonumber(value) or value)
        or as_number(value)
        or check.refuse("answer", value, "a finite number, a text, or a list of them")
    end
  end
  return list
end

---@param q Question
local function check_kind(q)
  local ways = (q.answer ~= nil and 1 or 0)
    + (q.judge ~= nil and 1 or 0)
    + (check.flag("free", q.free) and 1 or 0)
  if ways == 0 then check.fail("it cannot be marked; give it answer, judge, or free=true") end
  if q.free and (ways > 1 or q.choices) then
    check.fail("a free question has no answer, judge or choices")
  end
  for _, key in ipairs { "judge", "solution" } do
    if q[key] ~= nil and type(q[key]) ~= "function" then check.refuse(key, q[key], "a function") end
  end
  if type(q.within) == "string" and not tonumber(q.within:match("^([%d.]+) ?%%$") or "") then
    check.refuse("within", q.within, 'a number, or a share such as "5%"')
  elseif q.within ~= nil and type(q.within) ~= "string" then
    check.number("within", q.within, 0, 1e300)
  end
end

---@param choices any
local function check_choices(choices)
  if not check.is_plain(choices) or #choices < 2 or #choices > MOST_CHOICES then
    check.refuse("choices", choices, ("a list of 2 to %d texts"):format(MOST_CHOICES))
  end
  for i, choice in ipairs(choices) do
    check.text(("choices[%d]"):format(i), choice)
  end
  for i, choice in ipairs(choices) do
    if choice_of(choices, choice) ~= i then check.fail('choices has "%s" twice', choice) end
  end
end

--- Raises an error for whatever is wrong with a question before anyone has answered it.
---@param q any
function question.check(q)
  check.options("lab.ask", q or false, question.keys, true)
  check.text("the question", q[1])
  if q[2] ~= nil then check.fail("it has a second text; name it, as in answer=, hint= or why=") end
  check_kind(q)
  for _, key in ipairs { "hint", "why" } do
    if q[key] ~= nil then check.text(key, q[key]) end
  end
  if q.choices ~= nil then check_choices(q.choices) end
  if q.needs ~= nil then
    check.options("needs", q.needs, workspace.set_keys, true)
    if q.needs[1] ~= nil then Link.state(q.needs[1], "needs[1]") end
  end
  if q.answer ~= nil and type(q.answer) ~= "function" then expected_of(q) end
end

--- Waits until the workspace is as the question has it.
---@param needs table a link, parameters, or both
local function check_needs(needs)
  local current, changes = workspace.current, {}
  for _, key in ipairs(check.sorted_keys(needs)) do
    if check.position(key, Link.keys) then
      changes[key] = needs[key]
    elseif current[key] ~= needs[key] then
      question.wait("this question is for %s=%s; type set{%s=%s}", key, needs[key], key, needs[key])
    end
  end
  local wanted = (needs[1] or current.link):with(changes)
  local key = Link.difference(wanted, current.link)
  if key then
    local plain = Link.to_plain(wanted)[key]
    local source = type(plain) == "table" and "..." or serialize.source(plain or false)
    question.wait(
      "this question is for %s=%s, and you have %s; type set{%s=%s}",
      key,
      Link.brief(wanted, key),
      Link.brief(current.link, key),
      key,
      source
    )
  end
end

--- Without `within` a whole number must be exact, and any other right to the digits that imlab prints.
---@param q Question
---@param expected number
---@return number
local function tolerance(q, expected)
  local slack = 1e-9 * math.abs(expected)
  if type(q.within) == "string" then
    return tonumber(q.within:match("[%d.]+")) / 100 * math.abs(expected) + slack
  end
  if q.within or math.abs(expected - math.floor(expected + 0.5)) <= slack then
    return (q.within or 0) + slack
  end
  return 0.5 * 10 ^ (math.floor(math.log(math.abs(expected), 10)) + 1 - SHOWN_DIGITS) + slack
end

--- The first right answer, as a student could type it. A number has enough digits to be accepted.
---@param q Question
---@return string?
function question.right_answer(q)
  if q.answer == nil then return nil end
  if q.needs then check_needs(q.needs) end
  local expected = expected_of(q)[1]
  if q.choices or type(expected) == "string" then
    return q.choices and q.choices[expected] or expected
  end
  for digits = SHOWN_DIGITS, 17 do
    local shown = text.number(expected, digits)
    if math.abs(tonumber(shown) - expected) <= tolerance(q, expected) then return shown end
  end
end

--- Whether the answer is a number of percent, and not a share. No share is above 1.
---@param q Question
---@return boolean
function question.wants_percent(q)
  local is_known, expected = pcall(expected_of, q)
  return require("imlab.lab.number").asks_percent(q[1])
    or q.choices ~= nil
    or q.free == true
    or is_known and type(expected[1]) == "number" and math.abs(expected[1]) > 1
end

--- A number, or else a word on what to type.
---@param given any
---@return number
function question.number(given)
  return as_number(given)
    or question.wait(
      "this one takes a number, as in answer(0.5), and not %s",
      given == nil and "nothing" or check.describe(given)
    )
end

---@param q Question
---@param given any
---@return boolean
---@return string?
local function mark_plain(q, given)
  local expected, words = expected_of(q), type(given) == "string" and plainly(given)
  local takes_text = false
  for _, right in ipairs(expected) do
    takes_text = takes_text or type(right) == "string"
    if type(right) == "string" and words == plainly(right) then return true end
    local number = type(right) == "number" and as_number(given)
    if number and math.abs(number - right) <= tolerance(q, right) then return true end
  end
  if not takes_text then
    return false, question.number(given) < expected[1] and "that is too low" or "that is too high"
  end
  if not words then question.wait('this one takes words, as in answer("like this")') end
  return false, "that is not it"
end

--- Whether an answer is right, or nil for a free one; if it is wrong, why; and the answer as text.
--- An answer that cannot be marked raises question.wait.
---@param q Question
---@param given any
---@return boolean?
---@return string?
---@return string
function question.mark(q, given)
  if q.needs then check_needs(q.needs) end
  local shown = type(given) == "string" and text.safe(given, true)
    or serialize.pretty(given):match("[^\n]*")
  if q.free then
    if type(given) ~= "string" and type(given) ~= "number" or not shown:find("%S") then
      question.wait('this one takes your own words, as in answer("because ...")')
    end
    return nil, nil, shown
  elseif q.choices then
    local number = choice_of(q.choices, given)
      or question.wait(
        'this one takes a letter from a to %s, as in answer("a")',
        question.letter(#q.choices)
      )
    given, shown = q.choices[number], q.choices[number]
    if not q.judge then
      return check.position(number, expected_of(q)) ~= nil, "that is not it", shown
    end
  end
  local is_right, reason = (q.judge or function(value) return mark_plain(q, value) end)(given)
  return is_right and true or false, tostring(reason or "that is not it"), shown
end

return question
