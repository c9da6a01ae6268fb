-- Writing a lab, checking it, a student's record, and the marks of a class.
local t = require "support"
local Terminal = require "terminal"

local function lab_file(name, body)
  local source =
    'local lab = require "imlab.lab"\nlab.begin("A lab", "to test.")\n%s\nlab.finish()\n'
  return t.write(name, source:format(body))
end

local function take(path, lines, options)
  t.write("typed", table.concat(lines, "\n"))
  local output, errors =
    t.succeeds(("%s --quiet --plot text %s %s <typed"):format(t.program, options or "", path))
  t.lacks(output .. errors, "traceback")
  return (output:gsub("%s+", " ")), errors
end

local function json(path) return require("imlab.native").decode_json(t.read(path)) end

local CLASS = lab_file(
  "class.lua",
  [[
set{nfft = 64}
local link = current.link
lab.pause("Look around.")
local guess = lab.predict("Guess.")
lab.ask{"Six?", answer = 6, hint = "Yes.", why = "You guessed " .. guess .. "!"}
lab.ask{"Which?", choices = {"zf", "ml", "mmse"}, answer = "ml"}
lab.ask{"Errors?", answer = function() return lab.measured(link, 5)[1].errors end,
  solution = function() sweep{snr = 5, frames = 50} end}
lab.ask{"Why?", free = true}]]
)

t.test("the answer that a lab shows is one that it accepts", function()
  local question = require "imlab.lab.question"
  for _ = 1, 2000 do
    local value = (math.random() - 0.5) * 10 ^ math.random(-8, 8)
    local q = {
      "?",
      answer = t.pick { value, math.floor(value) },
      within = t.pick { false, 0, 1e-4, "1%" } or nil,
    }
    assert(question.mark(q, tonumber(question.right_answer(q))), q.answer)
    assert(not question.mark(q, q.answer + math.max(2e-4, 0.02 * math.abs(q.answer))), q.answer)
  end
  local path =
    lab_file("near.lua", ('lab.ask{"?", answer = function() return 3.2712 end}\n'):rep(2))
  t.contains(take(path, { "3.28", "3.27", "skip" }), "too high. Right.", "The answer is 3.27.")
end)

t.test(
  "numbers, texts, choices and free answers can be typed bare, and sums are only worked out",
  function()
    local path = lab_file(
      "kinds.lua",
      [[
lab.ask{"Number?", answer = 6}
lab.ask{"Text?", answer = {"cyclic prefix", "CP"} }
lab.ask{"Choice?", choices = {"2", "1", "none"}, answer = "1"}
lab.ask{"Choice?", choices = {"up", "down"}, answer = 2}
lab.ask{"Free?", free = true}]]
    )
    local output = take(path, {
      "2 + 4",
      "6",
      "answer(7)",
      "guard",
      "Cyclic  prefix.",
      "z",
      "2",
      "1",
      "b",
      "answer()",
      "hitn",
      "x = 4320",
      "it fades, I think",
      "x + 1",
    })
    t.contains(
      output,
      "skip() moves on) 6 Right.",
      "takes words",
      "Not yet: that is not it. Right.",
      "a) 2 b) 1 c) none",
      "a letter from a to c",
      "takes your own words",
      "Noted, for your teacher",
      "done: 2 of 4 right at the first try. 4321"
    )
  end
)

t.test("a question that is skipped or right stays so", function()
  local path = lab_file("closed.lua", ('lab.ask{"?", answer = 6}\n'):rep(2))
  local output = take(path, { "skip() answer(6)", "answer(6) answer(5)" })
  t.contains(output, "done: 1 of 2")
  t.lacks(output, "Not yet")
end)

local FAULTS = {
  { '"No way to mark"', "cannot be marked" },
  { '"?", answer = true', "answer = true is not allowed" },
  { '"?", answer = 1, whithin = 2', 'did you mean "within"' },
  { '"?", answer = 1, within = "much"', 'such as "5%"' },
  { '"?", choices = {"a", "b"}, answer = "c"', "one of the choices" },
  { '"?", choices = {"x", "X"}, answer = "x"', "twice" },
  { '"?", judge = 6', "use a function" },
  { '"?", answer = 1, needs = {tapz = 1}', 'did you mean "taps"' },
  { '"?", 6', "second text" },
  { '"?", answer = function() return 0 / 0 end', "a finite number", true },
  { '"?", answer = function() return current.resolt end', "resolt", true },
  {
    '"?", answer = function() return lab.measured(current.link, 7)[1].ber end',
    "give it a solution",
    true,
  },
  { '"?", answer = 1, solution = function() return 2 end', "refuses the right answer 2", true },
  { '"?", judge = function(x) return x == 9 end', "needs a solution", true },
  {
    '"?", judge = function() return true end, solution = function() return 1 end',
    "accepts any",
    true,
  },
}

t.test("--check names every badly written question, and none of them traps a student", function()
  local questions, lines = {}, {}
  for i, fault in ipairs(FAULTS) do
    questions[i] = ("lab.ask{%s}"):format(fault[1])
    lines[#lines + 1] = fault[3] and (i == #FAULTS and "skip()" or "5\nskip()") or nil
  end
  local path = lab_file("faulty.lua", table.concat(questions, "\n"))
  local output, _, status = t.shell(t.program .. " --check " .. path)
  t.equal(status, 1)
  for i, fault in ipairs(FAULTS) do
    t.contains(
      (output:gsub("%s+", " ") .. " Question 0:"):match("Question " .. i .. ": (.-) Question %d+:"),
      fault[2]
    )
  end
  t.contains(take(path, lines), "Question 1 is faulty, and does not count", "done: 0 of 6")
  output = t.shell(t.program .. " --check " .. t.write("open.lua", 'require("imlab.lab").say("x")'))
  t.contains(output, "never calls lab.finish")
end)

t.test("a student leaves and goes on, with their link, their sweep and all their tries", function()
  local ada = "--student 'Ada  Lövelace'"
  local output = take(CLASS, {
    "plot.channel()",
    "go",
    "0.25",
    "hint",
    "5",
    "6",
    "b",
    "r = sweep{snr=5, frames=50}",
    "set{rx=3}",
    "exit",
  }, ada)
  t.contains(output, "left early, with 1 of 2", "class-ada-lövelace.json")
  output = take(CLASS, {
    'print("rx", current.link.rx)',
    "answer(current.result[1][1].errors)",
    'answer("=1+1, \\"really\\"")',
    "4320 + 1",
  }, "--student 'ada lövelace'")
  t.contains(
    output,
    "Welcome back, Ada Lövelace",
    "You guessed 0.25!",
    "rx 3",
    "done: 2 of 3",
    "Hand in",
    "4321"
  )
  local kept = json("class-ada-lövelace.json")
  t.equal(
    { kept.name, kept.steps[2].guess, kept.steps[3].hints, #kept.plots },
    { "Ada Lövelace", 0.25, 1, 2 }
  )
  t.equal({ kept.steps[3].tries[1].answer, kept.steps[3].tries[1].right }, { "5", false })
  t.contains(take(CLASS, {}, ada), "done: 2 of 3")
  t.equal(json("class-ada-lövelace.json").finished, kept.finished)
end)

t.test("each student has a seed of their own, and another's sweep does not count", function()
  local lines = {
    "go",
    "1",
    "6",
    "b",
    "sweep{snr=5, frames=50, seed=1}",
    "1",
    "answer(sweep{snr=5, frames=50}[1][1].errors)",
  }
  t.contains(take(CLASS, lines, "--student Bo"), "is not on your own seed", "3 of 3")
  take(CLASS, { "go", "2", "5", "skip" }, "--student '+Cy'")
  local ada, bo = json("class-ada-lövelace.json"), json("class-bo.json")
  assert(ada.seed ~= bo.seed and ada.steps[5].tries[1].answer ~= bo.steps[5].tries[1].answer)
end)

t.test("--marks gives a table, the plots, and a summary by question", function()
  t.succeeds(
    "mkdir -p in/late && cp class-ada* class-bo.json in && cp class-cy.json in/late && echo x >in/notes.txt"
  )
  t.write("in/cut.json", t.read("class-bo.json"):sub(1, 300))
  t.write("in/copy.json", (t.read("class-bo.json"):gsub('"Bo"', '"Di"')))
  local output, errors = t.succeeds(t.program .. " --marks in")
  t.contains(errors, "passed over cut.json: line", "passed over notes.txt")
  t.contains(
    output:gsub(" +", " "),
    "A lab: 4 records",
    " 1 2 1 1 0 5 (2)\n",
    " 3 3 0 0 1\n",
    "forge"
  )
  output = t.succeeds("/usr/bin/python3 " .. t.write(
    "read.py",
    [[
import csv
for row in csv.DictReader(open("in/marks.csv", encoding="utf-8")):
    print(*(row[key] for key in "name mark out_of q1 q1_tries q4 q4_answer prediction1 remarks".split()), sep="|")
]]
  ))
  t.equal(
    output,
    table.concat({
      [[Ada Lövelace|2.5|3|0.5|2||'=1+1, "really"|0.25|]],
      "Bo|3|3|1|1|||1|not finished",
      "'+Cy|0|3|0|1|||2|not finished",
      "Di|3|3|1|1|||1|not finished; the seed is not this name's\n",
    }, "\n")
  )
  local png = t.read("in/plots/class-ada-lövelace-01.png")
  assert(png:find("^\137PNG") and png:find("IEND\174B`\130$"))
  t.contains(select(2, t.shell(t.program .. " --marks in/plots")), "holds no record")
end)

t.test("base64 has the values of RFC 4648, and undoes itself", function()
  local base64 = require "imlab.util.base64"
  t.equal(
    { base64.encode("foob"), base64.encode("fooba"), base64.encode("foobar") },
    { "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy" }
  )
  for length = 0, 40 do
    local bytes = (" ")
      :rep(length)
      :gsub(".", function() return string.char(math.random(0, 255)) end)
    t.equal(base64.decode(base64.encode(bytes)), bytes)
  end
end)

t.test(
  "a step that the teacher has changed is asked again, and a damaged record is left alone",
  function()
    take(
      lab_file("edit.lua", 'lab.ask{"One?", answer=1} lab.ask{"Two?", answer=2}'),
      { "1", "2" },
      "--student A"
    )
    local output = take(
      lab_file("edit.lua", 'lab.ask{"One?", answer=1} lab.ask{"Three?", answer=3}'),
      { "3" },
      "--student A"
    )
    t.contains(output, "You answered: 1", "Right.", "done: 2 of 2")
    t.equal(json("edit-a.json").replaced[1].text, "Two?")
    t.write("edit-a.json", "{")
    t.contains(
      select(2, t.shell(t.program .. " --student A edit.lua")),
      "cannot go on from edit-a.json"
    )
    t.equal(t.read("edit-a.json"), "{")
  end
)

t.test("a record of version 1 is marked, and goes on", function()
  t.succeeds(
    ("mkdir old && cp %s old/class-eve.json && cp old/* ."):format(
      t.quote(t.source .. "/tests/data/record-v1.json")
    )
  )
  t.succeeds(t.program .. " --marks old")
  t.contains(t.read("old/marks.csv"), "Eve,A lab,1.5,3,not finished")
  t.contains(
    take(CLASS, { "answer(current.result[1][1].errors)", "skip" }, "--student Eve"),
    "done: 2 of 3"
  )
end)

t.test("at a terminal a lab asks for the name, and its record survives a kill", function()
  local terminal <close> = Terminal.open(t.program .. " --plot none " .. CLASS)
  terminal:expect("name>")
  terminal:type("go()"):expect("is not allowed")
  terminal:type("Flo"):expect("Flo, your seed is", "lab>")
  t.contains(select(2, t.shell(t.program .. " --student flo " .. CLASS)), "open in another imlab")
  terminal:type("go"):type("3"):type("7"):expect("too high")
  t.eventually(function() return json("class-flo.json").steps[3].tries[1] end)
  t.succeeds("kill -9 " .. terminal:pid())
  terminal:expect("shell:")
  terminal
    :type("clear; " .. t.program .. " --student Flo " .. CLASS)
    :expect("You guessed 3.", "lab>")
  terminal:type("6"):type("b"):type("skip"):type("I have no idea"):expect("done: 1 of 3", "imlab>")
end)
