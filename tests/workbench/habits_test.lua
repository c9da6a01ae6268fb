-- Slips and foreign habits at the prompt, and the same lines in a script.
local t = require "support"

--- What the prompt prints for these lines, with its messages in their places.
local function typed(...)
  t.write("typed.txt", table.concat({ ... }, "\n") .. "\n")
  return (t.succeeds(t.program .. " --quiet --plot none -i <typed.txt 2>&1"))
end

t.test("a name without a value is not handed on", function()
  for line, name in pairs {
    ["sweep{snr=SNR}"] = "SNR",
    ["set{tx=4, rx=R}"] = "R",
    ["run(fft)"] = "fft",
    ["x = im.link{}:frame{snr=5, seed=SEED}"] = "SEED",
    ["y = nothing"] = "nothing",
  } do
    t.contains(typed(line, "current.link.tx, current.result"), name .. " has no value", "2\tnil\n")
  end
  t.contains(typed("snr = {0, 5}", "sweep{snr=SNR}"), 'did you mean "snr"')
end)

t.test(
  "a name may be tested, printed or given a default",
  function()
    t.equal(
      typed(
        "print(a, type(a))",
        "b = b or 3",
        "if (c) then print(c) elseif c == nil then f = function(c) return {c} end end",
        "for i = 1, 2 do local d = {i} b = b + math.max(i, d[1]) end",
        "b"
      ),
      "nil\tnil\n6\n"
    )
  end
)

t.test("a variable that is named like a parameter gets a note", function()
  t.contains(typed("snr=20"), "still uses snr=10", "set{snr=20}")
  t.contains(typed('tx = 4; mod = "qpsk"'), "mod=bpsk, tx=2", 'set{mod="qpsk", tx=4}')
  t.contains(typed("snr = {0, 5}", "r = sweep{frames=1}"), "sweep{snr=snr}")
  t.equal(typed("snr = im.range(0, 5)", "n = 1000", "tx = 2", "rx = 3; y = rx + 1"), "")
end)

t.test("a range in MATLAB's order gets a note, and a short one that is meant does not", function()
  t.contains(typed("im.range(0,5,30)"), "only 1 value", "im.range(0, 30, 5)", "{0}")
  t.contains(typed("x = im.range(-10, 2, 10)"), "im.range(-10, 10, 2)")
  t.contains(typed("im.range(30, -5, 0)"), "error", "im.range(30, 0, -5)")
  t.lacks(typed("im.range(5, 5, 10)", "im.range(0, 10, 10)", "im.range(-10, 2, 4)"), "note")
end)

t.test("built-in words are kept, and the calculator's can be hidden", function()
  for _, line in ipairs {
    "step = 2",
    "local step = 2",
    "a = 1; local step = 2",
    "function step() end",
  } do
    t.contains(typed(line, "step()"), "step is a built-in word", "stage 1 of")
  end
  t.contains(typed("type = 3", "error = 0.1", "nope()"), "type is a", "error is a", "global 'nope'")
  t.equal(typed('local im = require "imlab"', "_G.step = 2", "step = step + 1", "step"), "3\n")
  t.contains(
    typed("sum = 0", "sum{1}", "sum = nil", "sum{1, 2}"),
    "sum = nil brings it back",
    "3.0"
  )
end)

t.test("scripts behave as they did, also when the prompt runs them", function()
  local script = [[set{mod=QPSK} snr = 20 step = 2 sum = (sum or 0) + 1
    print(step, sum, #im.range(0, 5, 30), sqrt, ans, who, exit)]]
  local output, errors = t.run(script)
  t.equal({ output:match("[^\n]*\n$"), errors }, { "2\t1\t1\tnil\tnil\tnil\tnil\n", "" })
  t.equal(typed('dofile("script.lua")'), output)
  t.contains(select(2, t.run "sqrt(2)"), "im.math.sqrt")
end)

t.test("MATLAB and Python are answered with their Lua", function()
  for foreign, lua in pairs {
    ["0:2:20"] = "im.range(0, 20, 2)",
    ["y = -1:0.5:#x"] = "y = im.range(-1, #x, 0.5)",
    ["[1 2 3]"] = "{1, 2, 3}",
    ["y = [1 -2; 3, 4 - 1]"] = "y = im.array{{1, -2}, {3, 4 - 1}}",
    ["y = [[1,2],[3,4]]"] = "y = im.array{{1,2},{3,4}}",
    ["1i"] = "im.complex(0, 1)",
    ["2 - 0.5j"] = "2 - im.complex(0, 0.5)",
    ['"a != b" != "c" && True'] = '"a != b" ~= "c" and true',
    ["% it's a comment"] = "-- it's a comment",
    ["y = 3 % noise"] = "y = 3 -- noise",
    ["# a comment"] = "-- a comment",
    ["help sweep"] = 'help("sweep")',
    ["save first.csv"] = 'save("first.csv")',
    ["set(tx=4, mod=16qam)"] = 'set{tx=4, mod="16qam"}',
    ["set{mod=QPSK}"] = 'set{mod="qpsk"}',
    ["set{detector=mmse-llr}"] = 'set{detector="mmse-llr"}',
    ["sweep(link, snr=0:5:20)"] = "sweep{link, snr=im.range(0, 20, 5)}",
    ["plot(x, x, logy=true)"] = "plot(x, x, {logy=true})",
    ["for i=1:3"] = "for i = 1, 3 do",
    ["for i=1:2:length(x), disp(x(i)), end"] = "for i = 1, #x, 2 do print(x[i]) end",
    ["for i in range(3):"] = "for i = 0, 3 - 1 do",
    ["x(end)"] = "x[#x]",
    ["x(2:3)"] = "slice(x, 2, 3)",
    ["h(:, 1)"] = "h:column(1)",
    ["h' * h"] = "h:adjoint() * h",
    ["x .* x .^ 2"] = "x:times(x) ^ 2",
    ["np.sqrt(2) ** 2"] = "sqrt(2) ^ 2",
    ["y += 1"] = "y = y + 1",
  } do
    local said = typed("x = im.array{1, 2, 3}; h = im.eye(2)", foreign)
    t.equal(said:match("^error: [^\n]*Type:\n  ([^\n]*)\n$") or said, lua, foreign)
  end
  t.contains(typed("db(100)", "hold on", "clc"), "pow2db", 'help("style")', "Ctrl-L")
  t.contains(typed("im.range(0, 3) * 2"), "im.array(...)")
end)

t.test("no text makes the translation fail", function()
  local PARTS =
    "x|h|1|2i| |:|,|;|=|(|)|[|]|{|}|'|\"|%|#|end|for |if |.*|\\|\n|\1|\2|--|[[|np.|@|mod"
  local parts = {}
  for part in PARTS:gmatch("[^|]+") do
    parts[#parts + 1] = part
  end
  rawset(_G, "x", { 1, 2 })
  for _ = 1, 5000 do
    local line = ""
    for _ = 1, math.random(12) do
      line = line .. t.pick(parts)
    end
    local ok, problem = pcall(require("imlab.workbench.command").compile, line)
    assert(
      ok and pcall(require("imlab.workbench.source").names_read, line),
      line .. tostring(problem)
    )
  end
end)

t.test("the prompt is a calculator", function()
  t.equal(
    typed("sqrt(16) + log10(100)", "ans / 2", "pow2db(100)", "cos(pi)", "a = 2; a + 1"),
    "6.0\n3.0\n20.0\n-1.0\n3\n"
  )
  t.equal(
    typed("linspace(0, 1, 11) * 10", "mean(slice(ans, 2, 4))"),
    "[0  1  2  3  4  5  6  7  8  9  10]\n2.0\n"
  )
  t.equal(
    typed("h = im.eye(2)", 'name = "mine"', "l = im.link{}", "who"),
    "h     array   2 x 2\nl     link    2x2 IM (4,2) BPSK mmse-llr\nname  string  mine\n"
  )
  t.equal(typed("1", "exit", "2") .. typed("quit()", "3"), "1\n")
  t.equal(select(3, t.shell("echo 'exit(3)' | " .. t.program .. " -i")), 3)
end)

t.test("the imlab column of the MATLAB page runs", function()
  local lines = {}
  for cell in t.read(t.source .. "/docs/matlab.md"):gmatch("| `([^`\n]*)`[^|\n]*|\n") do
    lines[#lines + 1] = cell
  end
  assert(#lines > 15)
  t.lacks("\n" .. typed(table.unpack(lines)), "\nerror:")
end)
