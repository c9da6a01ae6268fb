-- Each lab, run through as a student would, with a wrong answer before each right one.
local t = require "support"

local FIXED = [[
im.detector("mine", function(y, h, n0, link)
  local score, x = {}, im.zeros(1, link.n)
  for n = 1, link.n do score[n] = (y[n][1]:abs2() - (y[n][1] - h[n][1][1] * link.points):abs2()):max() end
  local n = link:best_pattern(score)[1]
  x[1][n] = y[n][1] / h[n][1][1]
  return {x = x}
end)]]

-- A string is typed as it is. A pair is a wrong and a right answer.
local LABS = {
  lab1 = {
    "step(6)",
    "go()",
    { 64, 80 },
    "answer(0)",
    "set{cp=2}",
    "r = sweep{snr=60}",
    { 0, "r[1][1].ber" },
    { 12, 11 },
    { 25, 20 },
  },
  lab2 = {
    'run("map")',
    "go()",
    "x = current.frame.x[1][2]:abs()",
    "row = x[1] == 1 and (x[3] == 1 and 1 or 3) or x[4] == 1 and 2 or 4",
    { "row + 1", "row" },
    { 7, 6 },
    "answer(50)",
    "p = sweep{snr=30}[1][1]",
    { 50, "100 * p.index_errors / p.errors" },
    "answer(1)",
    'r = sweep{current.link, current.link:with{scheme="vblast", label="plain OFDM"}, snr={0, 30}}',
    { 1, "r[2][2].ber / r[1][2].ber" },
    { '"a"', '"b"' },
  },
  lab3 = {
    "run()",
    "go()",
    "l = current.frame.llr[1][3]",
    "s = {l[1] + l[3], l[2] + l[4], l[1] + l[4], l[2] + l[3]}",
    "for i = 1, 4 do if s[i] == math.max(table.unpack(s)) then row = i end end",
    { "row - 1", "row" },
    "q = current.frame.gain[1][3][1]",
    { "q", "q * (1 - q) / 2" },
    "answer(1)",
    'r = sweep{current.link, current.link:with{detector="zf"}, snr=5}',
    { 1, "r[2][1].ber / r[1][1].ber" },
  },
  lab4 = {
    "go()",
    "answer(4)",
    "r = sweep{snr={14, 19}}",
    { 4, "2 * math.log(r[1][1].ber / r[1][2].ber, 10)" },
    { 10, 17.4 },
    'set{detector="mmse-llr"}',
    "r = sweep{snr={25, 35}}",
    { 2, 1 },
  },
  lab5 = {
    "answer(2)",
    'c = im.compare(current.link:with{detector="loudest"}, current.link, {snr=10})',
    { "c.only_b", "c.only_a" },
    FIXED,
    { '"loudest"', '"mine"' },
  },
  lab6 = {
    "go()",
    { '"b"', '"a"' },
    "answer(10)",
    "w = {} for i = 0, 15 do w[i + 1] = im.array(current.link.codebook[i // 4 * 4 + 1]) * im.complex(0, 1) ^ i end",
    { "current.link.codebook", "im.codebook(w)" },
    "r = sweep{snr=im.range(10, 20, 5)}",
    { 1e-3, "r[1][3].ber" },
    "It has less distance between neighbours (I think).",
  },
  lab7 = {
    "go()",
    { 0.5, 0.125 },
    { 32, 6 },
    "answer(2)",
    "r = sweep{vary={pilot_spacing={2, 6, 16, 24}}, snr=15, frames=5000}",
    { 2, 6 },
    'set{estimator="lmmse"}',
    "r = sweep{vary={pilot_spacing={2, 6, 16, 24}}, snr=15, frames=5000}",
    { "r[1][1].mse", "r[4][1].mse" },
    "Four times as dense.",
  },
  lab8 = {
    "go()",
    { 6700, 1853 },
    "answer(100)",
    "r = sweep{snr={20, 40}, frames=4000}",
    { 1e-5, "r[1][2].ber" },
    'set{equalizer="mmse"}',
    "r = sweep{snr=20, frames=4000}",
    { 0.1, "r[1][1].ber" },
    'set{waveform="otfs"}',
    "r = sweep{snr=15, frames=4000}",
    { 0.1, "r[1][1].ber" },
    "Little gain, as the code has the diversity already.",
  },
  lab9 = {
    { 6000, 3000 },
    { 343, 5.5 },
    "answer(0.01)",
    "room()",
    'r = im.receive("heard.wav", current.link)',
    { 0, "r.esn0" },
    "set(r:frame(1)) step()",
    { 0.1, 5001 / 48 },
    "run() plot.channel() plot.errors()",
    "go()",
    "set(current.link:with{channel=r:channel()})",
    "im.plot{sweep{snr=im.range(0, 25, 5)}, r}",
    "Nearly, since the estimates have noise of their own.",
  },
}

local function run(name, with_mistakes)
  local lines, questions = {}, 0
  for _, step in ipairs(LABS[name]) do
    if type(step) == "table" then
      questions = questions + 1
      step = (with_mistakes and ("answer(%s)\nhint()\n"):format(step[1]) or "")
        .. ("answer(%s)"):format(step[2])
    end
    lines[#lines + 1] = step
  end
  local output, errors = t.succeeds(
    ("%s --quiet --example %s <%s"):format(
      t.program,
      name,
      t.write("typed", table.concat(lines, "\n"))
    )
  )
  t.lacks(errors, "error")
  return output, questions
end

for name in pairs(LABS) do
  t.test(name .. " with right answers", function()
    local output, questions = run(name, false)
    t.contains(output, "Goal:", "Predict:", ("done: %d of %d right"):format(questions, questions))
  end)
  t.test(name .. " with wrong answers first", function()
    local output, questions = run(name, true)
    t.equal(select(2, output:gsub("Not yet", "")), questions)
    t.contains(output, ("done: 0 of %d right"):format(questions))
  end)
end

t.test("an answer without the measurement is refused, and a lab can be skipped or left", function()
  local output = t.succeeds(
    ("printf 'go()\\nskip()\\nanswer(0)\\nanswer(0.1)\\n' | %s --example lab1"):format(t.program)
  )
  t.contains(output, "The answer is 80", "run the sweep with cp = 2 first", "left early")
end)

for name in pairs(LABS) do
  t.test(
    name .. " passes its own check",
    function()
      t.contains(
        t.succeeds(t.program .. " --check --example " .. name),
        "Every question can be answered"
      )
    end
  )
end

local function typed(name, lines)
  t.write("typed", table.concat(lines, "\n"))
  local output, errors =
    t.succeeds(("%s --quiet --plot none --example %s <typed"):format(t.program, name))
  t.lacks(output .. errors, "traceback")
  return (output:gsub("%s+", " "))
end

t.test("lab 1 cannot be passed on another link, and such an answer costs no try", function()
  local output = typed("lab1", {
    "go",
    'answer("high")',
    "80",
    "0.1",
    "0.1",
    "set{cp=2, mod='qpsk'} sweep{snr=60} answer(0.1)",
    "set{mod='16qam'} answer(sweep{snr=60}[1][1].ber)",
    "set{taps=1} answer(0)",
    "set{taps=12} answer(11)",
    "20 %",
  })
  t.contains(
    output,
    'takes a number, as in answer(0.5), and not "high". This costs no try.',
    "your sweep has mod=qpsk, not 16qam",
    "this question is for taps=12, and you have 1; type set{taps=12}",
    "done: 4 of 4 right at the first try"
  )
end)

t.test("lab 4 takes the true diversity order", function()
  local output = typed("lab4", { "go()", "2", "sweep{snr={14, 19}}", "2" })
  t.contains(output, "Right.", "1 of 1 right")
end)

t.test("lab 5 takes a detector, a function or a name, and explains anything else", function()
  local opening = { "1", "skip()", "answer(mine)", "answer(3)", 'answer("ml")', 'answer("absent")' }
  for _, ending in ipairs {
    FIXED:gsub("^im.detector", "mine = %0") .. "\nanswer(mine)",
    FIXED:gsub('^im.detector%("mine", ', "f = (") .. "\nanswer(f)",
  } do
    opening[7] = ending
    t.contains(
      typed("lab5", opening),
      "define it with im.detector",
      "built in",
      "done: 1 of 2 right"
    )
  end
end)

t.test("a lab whose record was not saved does not say to hand it in", function()
  t.write(
    "unsaved.lua",
    [[local lab = require "imlab.lab"
    lab.begin("T", "g.") lab.ask{"One?", answer = 1} lab.ask{"Two?", answer = 2} lab.finish()]]
  )
  for _, answers in ipairs { "1\\n2\\n", "1\\n" } do
    local command =
      "printf '%s' | (ulimit -f 1; %s --student A unsaved.lua; echo status $?) 2>&1 | cat"
    local said = t.succeeds(command:format(answers, t.program))
    t.contains(said, "unsaved-a.json lacks your latest answers", "status 1")
    t.lacks(said, "Hand in")
  end
end)

t.test(
  "control characters in a name or a lab reach neither the terminal nor a file's name",
  function()
    t.succeeds("mkdir odd")
    t.write(
      "odd/l.lua",
      [[local lab, x = require "imlab.lab", "a\u{9b}31m\27[2Jb"
    lab.begin(x, x) plot.llr{mode = "text"}
    lab.ask{x, choices = {x, "b"}, answer = "a", hint = x, why = x} lab.finish()]]
    )
    local sitting =
      "cd odd; printf 'hint\\nskip\\n' | %s --student 'Jo\u{9b}e' l.lua; %s --marks .; find ."
    local said = table.concat({ t.succeeds(sitting:format(t.program, t.program)) }, "", 1, 2)
    t.contains(said, "./l-jo-xc2-x9be.json", "./plots/l-jo-xc2-x9be-01.png")
    t.lacks(said, "\u{9b}")
    t.lacks(said, "\27")
  end
)

t.test("a number may have its unit or its name, and a percentage means what it says", function()
  local lab = [[local lab = require "imlab.lab"
    lab.begin("Units", "answer.")
    print("guess " .. lab.predict("What will the BER be?"), lab.predict("How many percent?"))
    lab.ask{"How many?", answer = 80}
    lab.ask{"Which row?", answer = 2}
    lab.ask{"What is the BER?", answer = 0.125}
    lab.ask{"How many percent?", answer = 0.5}
    lab.ask{"Wie viel Prozent?", answer = 20}
    lab.ask{"Which gain?", answer = -3.5}
    lab.ask{"What is the BER?", answer = 1e-3}
    lab.finish()]]
  local lines = {
    "10%",
    "10 %",
    "80 thousand",
    "between 79 and 80",
    "80 samples",
    "row 2",
    "answer(12.5%)",
    "0.5 percent",
    "20%",
    "about -3.5 dB",
    "1e-3 errors a bit",
  }
  t.write("typed", table.concat(lines, "\n"))
  local output, errors = t.succeeds(("%s %s <typed"):format(t.program, t.write("units.lua", lab)))
  t.contains(output, "guess 0.1\t10\n", "(12.5 % is 0.125)", "7 of 7 right at the first try")
  t.equal({ select(2, output:gsub("Not marked", "")), errors }, { 2, "" })
end)

t.test(
  "lab 1 calls plain OFDM by its name",
  function() t.lacks(typed("lab1", { "go" }), "V-BLAST") end
)
