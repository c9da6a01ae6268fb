-- What people's tables mean: every column is understood, tells curves apart, or is named.
local t = require "support"

local function load(content, options) return im.load(t.write("table.csv", content), options) end

local function flat(curve, axis, metric)
  local numbers = {}
  for _, point in ipairs(curve) do
    table.move({ point[axis or "snr"], point[metric or "ber"] }, 1, 2, #numbers + 1, numbers)
  end
  return numbers
end

local function assert_curves(result, expected, context)
  t.equal(#result, #expected, context)
  for i, numbers in ipairs(expected) do
    t.near(im.array(flat(result[i])), numbers, 1e-12, context)
  end
end

local function labels_of(result)
  local labels = {}
  for i, curve in ipairs(result) do
    labels[i] = curve.label
  end
  return labels
end

local function assert_case(case, loaded)
  if case.curves then
    assert_curves(loaded, case.curves, case.text)
  elseif case.never then
    assert(
      loaded[1][#loaded[1]].snr ~= case.never[1] or loaded[1][#loaded[1]].ber ~= case.never[2],
      case.text
    )
  elseif case.rows then
    t.equal(table.move(loaded, 1, #loaded, 1, {}), case.rows, case.text)
  else
    t.equal(loaded.unit, "ns", case.text)
    t.near(im.array(loaded.delays), case.delays_ns, 1e-9, case.text)
    t.near(im.array(loaded.powers), 10 ^ (im.array(assert(case.powers_db)) / 10), 1e-12, case.text)
  end
end

t.test("every case of tables.lua", function()
  for _, case in ipairs(t.data("tables.lua")) do
    local ok, loaded =
      pcall(case.loader and im[case.loader].load or im.load, t.write("case.txt", case.text))
    if ok then
      assert_case(case, loaded)
    else
      t.contains(loaded, case.or_refuse or "nothing: " .. case.text)
    end
  end
end)

local ONE, TWO = { { 0, 0.1, 5, 0.01 } }, { { 0, 0.1, 5, 0.01 }, { 0, 0.2, 5, 0.05 } }

for name, case in pairs {
  Markdown = { "| Eb/N0 (dB) | BER |\n|---:|:--|\n| 0 | 0.1 |\n| 5 | 0.01 |\n", ONE },
  LaTeX = {
    "\\hline\n$E_b/N_0$ & ML & MMSE \\\\ \\hline\n0 & 0.1 & 0.2 \\\\\n5 & 0.01 & 0.05 \\\\\n\\hline\n",
    TWO,
    { "ML", "MMSE" },
  },
  pgfplots = { "(0,0.1)\n(5,0.01)\n", ONE },
  ["pandas' index"] = { ",snr_db,ber\n0,0,0.1\n1,5,0.01\n", ONE },
  ["pandas' column numbers"] = { "0,1\n2.0,0.1\n5.0,0.01\n", { { 2, 0.1, 5, 0.01 } } },
  ["units in the cells"] = { "SNR BER\n0 dB 10 %\n5 dB 1%\n", ONE },
  ["logarithms"] = { "snr,log10(BER)\n0,-1\n5,-2\n", ONE },
  ["names after the quantity"] = {
    "SNR BER ML BER MMSE\n0 0.1 0.2\n5 0.01 0.05\n",
    TWO,
    { "BER ML", "BER MMSE" },
  },
  ["names before the quantity"] = { "Eb/N0 Coded BER Uncoded BER\n0 0.1 0.2\n5 0.01 0.05\n", TWO },
  ["quoted names"] = {
    '"SNR" "ML det" "MMSE det"\n0 0.1 0.2\n5 0.01 0.05\n',
    TWO,
    { "ML det", "MMSE det" },
  },
  ["numbers for names"] = { "snr,4,16\n0,0.1,0.2\n5,0.01,0.05\n", TWO, { "4", "16" } },
  ["two rows of names"] = {
    "SNR,BER,\n,ML,MMSE\n0,0.1,0.2\n5,0.01,0.05\n",
    TWO,
    { "BER ML", "BER MMSE" },
  },
  ["a formula beside a BER"] = { "snr,ber,theory,time\n0,0.1,0.2,0.5\n5,0.01,0.05,0.7\n", TWO },
  ["both kinds of SNR"] = { "snr_linear,snr_db,ber\n1,0,0.1\n3.16,5,0.01\n", ONE },
  ["a numeric setting"] = {
    "M,snr,frames,ber\n4,0,10,0.1\n16,0,10,0.2\n4,5,99,0.01\n16,5,99,0.05\n",
    TWO,
    { "M=4", "M=16" },
  },
  ["two settings"] = {
    "a,b,snr,ber\n1,p,0,0.1\n1,q,0,0.2\n2,p,0,0.3\n1,p,5,0.01\n1,q,5,0.05\n2,p,5,0.1\n",
    { TWO[1], { 0, 0.3, 5, 0.1 }, TWO[2] },
    { "p, a=1", "p, a=2", "q" },
  },
  ["curves that do not overlap"] = {
    "who,snr,ber\nA,0,0.1\nA,5,0.01\nB,10,0.2\nB,15,0.05\n",
    { ONE[1], { 10, 0.2, 15, 0.05 } },
  },
  ["a count that steps"] = {
    "snr,N,ber\n0,100,0.1\n1,100,0.05\n2,900,0.02\n3,900,0.01\n",
    { { 0, 0.1, 1, 0.05, 2, 0.02, 3, 0.01 } },
  },
  ["only an empty line between curves"] = { "0 0.1\n5 0.01\n\n0 0.2\n5 0.05\n", TWO },
  ["titles and the header again"] = {
    "ML\nsnr,ber\n0,0.1\n5,0.01\n\nMMSE\nsnr,ber\n0,0.2\n5,0.05\n",
    TWO,
    { "ML", "MMSE" },
  },
  ["titles with a number"] = {
    "snr ber\n\nIteration 1\n0 0.1\n5 0.01\n\nIteration 2\n0 0.2\n5 0.05\n",
    TWO,
    { "Iteration 1", "Iteration 2" },
  },
  ["a second table"] = { "snr,ber\n0,0.1\n5,0.01\n\nber,frames,snr\n0.2,9,0\n0.05,9,5\n", TWO },
  ["names down the side"] = {
    "Eb/N0 (dB)  0  5\nBER ML  0.1  0.01\nBER MMSE  0.2  0.05\n",
    TWO,
    { "BER ML", "BER MMSE" },
  },
  ["a row that was switched off"] = { "snr,ber,n\n0,0.1,1\n#2,0.5,1\n5,0.01,1\n", ONE },
  ["rows behind #, with text in them"] = {
    "# name | snr | ber | time\n# A | -5 | 0.3 | 0m01\nA | 0 | 0.1 | 0m01\n#A | 2 | 0.5 | 0m02\n"
      .. "A | 5 | 0.01 | 0m03\n% A | 9 | 0.5 | 1m30\n",
    ONE,
  },
  ["a row behind # under a title"] = { "# ML\n0 0.1\n# 2 0.5\n5 0.01\n", ONE },
  ["labels that begin with #"] = { "name,snr,ber\n#2 run,0,0.1\n#2 run,5,0.01\n", ONE },
  ["a footer and a warning between titled runs"] = {
    "ML\nsnr ber\n0 0.1\n5 0.01\n\nSimulation stopped at 5.0 dB\n\nMMSE\n"
      .. "sim.py:12: RuntimeWarning: 2 of 8 values overflow\n  ber = errors / bits\nsnr ber\n0 0.2\n5 0.05\n",
    TWO,
    { "ML", "MMSE" },
  },
  ["only footers between runs"] = {
    "snr,ber\n0,0.1\n5,0.01\nbest of three\n\nNo errors were seen after that.\n\nsnr,ber\n0,0.2\n5,0.05\n",
    TWO,
    { "from line 2", "from line 9" },
  },
  ["fixed widths, to the right"] = {
    "#  SNR in dB Bit errors Sent bits ML det. BER MMSE BER\n"
      .. "           0        100      1000         0.1      0.2\n"
      .. "           5         10      1000        0.01     0.05\n",
    TWO,
    { "ML det. BER", "MMSE BER" },
  },
  ["fixed widths, to the left"] = {
    "Eb/N0 dB Sent bits BER of ML\n0        1000      0.1\n5        1000      0.01\n",
    ONE,
  },
  ["a status with spaces in it"] = {
    "EbNo [dB]  BER  status\n0  0.1  reached 100 errors\n5  0.01\n\n0  0.2  done\n5  0.05  out of time\n",
    TWO,
  },
  ["sentences with numbers in them"] = {
    "Running 2 x 2 MIMO\nplease wait\n\nsnr ber\n0 0.1\n5 0.01\nStopped at 5 dB after 100 frames\n",
    ONE,
  },
  ["times and lists under the name of a rate"] = {
    'snr,ber,FER time,ber_per_user\n0,0.1,12,"[0.1, 0.1]"\n5,0.01,13,"[0, 0.02]"\n',
    ONE,
  },
  ["times with their units"] = { "SNR BER time\n0 0.1 3 min 2 s\n5 0.01 12 s\n", ONE },
  ["a remark without a name"] = { "snr,ber\n0,0.1\n5,0.01,unsure\n", ONE },
  ["thousands and commas in ignored columns"] = {
    'snr,bits,ber,seconds\n0,"1,000",0.1,"0,5"\n5,"20,000",0.01,inf\n',
    ONE,
  },
  ["rows of progress"] = {
    "frames | snr | ber\r\n5 | 0 | 0.3\r9 | 0 | 0.2\r\27[32m20 | 0 | 0.1\27[0m\r\n"
      .. " 50%|##  | 1/2\r   \r20 | 5 | 0.01\r\n3 | 10 | 0.002\r",
    ONE,
  },
  ["mixed line ends"] = { "snr,ber\r0,0.1\r5,0.01\n\n0,0.2\r5,0.05\n", TWO },
  ["Windows-1252"] = {
    "snr;BER Z\252rich \150 1;BER \128\n0;0,1;0,2\n5;0,01;0,05\n",
    TWO,
    { "BER Zürich – 1", "BER €" },
  },
} do
  t.test("a table with " .. name, function()
    local result = load(case[1])
    assert_curves(result, case[2])
    if case[3] then t.equal(labels_of(result), case[3]) end
  end)
end

local TRACE = [[
[metadata]
command=simulate -C "BCH" -N "15" -R "0:1:2,3"
title=BCH (15,11,1)

[trace]
#    ** Noise range            = 0 -> 10 dB
# ---------------------||---------------------------------||---------------------
#  Signal Noise Ratio  ||  Bit and Frame Error Rate       ||  Global throughput
#         (SNR)        ||                                 ||  and elapsed time
# ----------|----------||----------|----------|-----------||----------|----------
#     Es/N0 |    Eb/N0 ||      FRA |      BER |       FER ||  SIM_THR |    ET/RT
#      (dB) |     (dB) ||          |          |           ||   (Mb/s) | (hhmmss)
# ----------|----------||----------|----------|-----------||----------|----------
      -1.00 |     0.00 ||      200 | 1.00e-01 |  5.00e-01 ||    0.843 | 00h00'00
       0.00 |     1.00 ||      200 | 5.00e-02 |  4.00e-01 ||    0.536 | 00h00'00
       1.00 |     2.00 ||      900 | 2.00e-02 |  2.00e-01 ||    0.536 | 00h00'00
       4.00 |     5.00 || 2.44e+08 | 1.00e-02 |  1.00e-01 ||    0.536 | 00h36'55 x
# End of the simulation.
]]

t.test("a trace in AFF3CT's layout loads, and prints what was taken from where", function()
  local result = load(TRACE)
  assert_curves(result, { { 0, 0.1, 1, 0.05, 2, 0.02, 5, 0.01 } })
  t.equal(result[1][4].fer, 0.1)
  t.contains(
    result,
    "From table.csv:",
    'column "Eb/N0 (dB)" is Eb/N0',
    'column "FER" is FER',
    'passed over: "Es/N0 (dB)", "FRA", "SIM_THR (Mb/s)", "ET/RT (hhmmss)"'
  )
  t.fails(
    function() load((TRACE:gsub("Es/N0", "  ROP"):gsub("Eb/N0", "   EP"))) end,
    "none is named snr",
    '"EP (dB)"'
  )
end)

t.test("whatever the columns and their order, each is named in the account", function()
  local pool = {
    "BER ML",
    "ber_zf",
    "FER",
    "errors",
    "seconds",
    "note",
    "tx",
    "mystery",
    "ber_zf_low",
    "Es/N0",
  }
  for _ = 1, 100 do
    local names, rows = { "Eb/N0", "BER" }, { {}, {} }
    for _, name in ipairs(pool) do
      if math.random() < 0.5 then table.insert(names, math.random(#names + 1), name) end
    end
    for column, name in ipairs(names) do
      rows[1][column], rows[2][column] =
        name == "tx" and 2 or column / 100, name == "tx" and 2 or column / 1000
    end
    local delimiter = t.pick { ",", ";", "\t", "   ", " | " }
    local result = load(
      table.concat(names, delimiter)
        .. "\n"
        .. table.concat(rows[1], delimiter)
        .. "\n"
        .. table.concat(rows[2], delimiter)
    )
    local found = false
    for column, name in ipairs(names) do
      t.contains(table.concat(result.notes), '"' .. name .. '"')
      for _, curve in ipairs(name == "BER" and result or {}) do
        found = found or curve[2].ber == column / 1000
      end
    end
    assert(found, table.concat(names, delimiter))
  end
end)

t.test(
  "a guess gives a warning even if nobody prints the result, and a clear table none",
  function()
    for content, warning in pairs {
      ["snr,ideal\n0,0.1\n"] = '"ideal" is taken as BER',
      ["snr,ber,other\n0,0.1,0.2\n"] = '"other" is passed over',
      ["snr,ber\n0,0.1\n0,0.1\n"] = "line 3 is a copy of line 2",
      ["name,snr,ber\nA,0,0.1\nA,5,0.01\nTotal,5,0.11\n"] = "line 4 is text, and no row",
      ["snr,ber,frames\n0,0.1,7\n"] = false,
    } do
      local _, errors = t.run(("im.load %q"):format(t.write("guess.csv", content)))
      assert(warning and errors:find(warning, 1, true) or not warning and errors == "", errors)
    end
  end
)

t.test("a refusal gives the true cause", function()
  for content, words in pairs {
    ["snr,ber\n0,0.1\n5,0.01\n0,0.2\n"] = { "line 4 has 0 dB again, after line 2", "by=" },
    ["snr,ber,seconds\n0,0.1,1\n0,0.2,2\n"] = { "line 3 has 0 dB again" },
    ["snr,ber\n0,0.1,0.2\n"] = { "line 2 has 3 cells, but the header on line 1 has 2" },
    ["snr,ber,fer\n0,0.1\n5,0.01\n"] = { "line 2 has 2 cells, but the header on line 1 has 3" },
    ["snr ber fer\n0 0.1\n5 0.01\n"] = { "line 2 has 2 cells" },
    ["0 0.1 0.2\n5 0.01 0.05\n"] = { "3 columns and no header", "could be column 2 or column 3" },
    ["iteration,ber\n1,0.1\n2,0.01\n"] = { '"iteration"', "none is named snr" },
    ["snr,capacity\n0,0.5\n5,0.9\n"] = { "none holds an error rate" },
    ["snr_tx,snr_rx,ber\n0,1,0.1\n"] = { '"snr_tx" and column "snr_rx" could both be the SNR' },
    ['snr,ber,note\n0,0.1,"oops\n5,0.01,\n'] = { "quote is never closed", "oops" },
  } do
    t.fails(function() load(content) end, table.unpack(words))
    t.lacks(select(2, pcall(load, content)), "semicolons")
  end
end)

t.test("options name the columns where the header does not", function()
  assert_curves(load("7 0 0.1 0.2\n7 5 0.01 0.05\n", { snr = 2, ber = { 3, 4 } }), TWO)
  assert_curves(
    load(
      "run,gamma,p\n1,0,0.1\n1,5,0.01\n2,0,0.2\n2,5,0.05\n",
      { snr = "gamma", ber = "p", by = "run" }
    ),
    TWO
  )
  t.equal(flat(load("SNR,BER\n3,0.1\n", { esn0 = "SNR", fer = 2 })[1], "esn0", "fer"), { 3, 0.1 })
  t.fails(function() load("snr,ber\n0,0.1\n", { ber = "bre" }) end, 'ber = "bre"', '"snr", "ber"')
  local channel =
    im.channel.load(t.write("c.txt", "1 0 0\n2 30 -3\n"), { columns = { 2, 3 }, delay = "ns" })
  t.equal(channel.delays, { 0, 30 })
  t.equal(im.lut.load(t.write("l.txt", "1 1 3\n2 2 4\n"), { columns = { 2, 3 } })[2], { 2, 4 })
end)

t.test("FER, SER and Es/N0 keep their meaning in files, plots and gains", function()
  local figure = require("imlab.plot").curve_figure
  local ours = im.sweep { im.link { nfft = 16 }, snr = { 0, 10 }, frames = 50 }
  local fer, symbols =
    load("Eb/N0,BLER\n0,0.9\n5,0.4\n"), load("# SER against Es/N0\n3 0.1\n6 0.01\n")
  for _, path in ipairs { "again.json", "again.csv", "again.mat" } do
    symbols:save(path)
    t.equal(flat(im.load(path)[1], "esn0", "ser"), { 3, 0.1, 6, 0.01 })
    t.equal(flat(im.load(path)[1]), {})
  end
  t.contains(symbols, "Es/N0      SER")
  t.contains(symbols[1][1], "Es/N0 3 dB: SER 1.00e-1")
  t.equal(
    { figure({ symbols }).xlabel.tex, figure({ ours, fer }).ylabel },
    { "$E_s/N_0$ (dB)", "Frame error rate" }
  )
  t.fails(function() figure({ ours, fer }, { metric = "ber" }) end, 'no "ber"')
  t.fails(function() im.gain(ours[1], fer[1], 0.05) end, "has a FER and no BER")
  local a, b = load("Es/N0,BER\n0,0.1\n5,0.01\n"), load("EsNo,BER\n2,0.1\n7,0.01\n")
  t.near(im.gain(a[1], b[1], 0.03), 2, 1e-12)
  t.fails(function() im.gain(fer[1], a[1], 0.05) end, "Es/N0", "Eb/N0")
  t.fails(function() figure { fer, a } end, "Es/N0", "Eb/N0")
  t.equal(figure({ ours, a }).xlabel, { tex = "$E_s/N_0$ (dB)" }) -- a link's curve knows both
  t.fails(function() a[1]:snr_at(0.03) end, "Es/N0")
end)

t.test("a profile's losses, gains and amplitudes all become powers", function()
  for content, powers in pairs {
    ["delay (ns),path loss\n0,0\n9,10\n"] = { 1, 0.1 },
    ["delay (ns),attenuation (dB)\n0,0\n9,-10\n"] = { 1, 0.1 },
    ["delay (ns),attenuation (linear)\n0,1\n9,4\n"] = { 1, 0.25 },
    ["delay (ns),attenuation (dB)\n0,0\n9,20\n"] = { 1, 0.01 },
    ["delay (ns),gain\n0,1\n9,0.5\n"] = { 1, 0.25 },
    ["delay (ns),power gain\n0,1\n9,0.5\n"] = { 1, 0.5 },
    ["delay (ns),amplitude\n0,0\n9,-10\n"] = { 1, 0.1 },
    ["Delay (ns),0,9\nPower (dB),0,-10\n"] = { 1, 0.1 },
  } do
    t.near(im.array(im.channel.load(t.write("c.csv", content)).powers), powers, 1e-12, content)
  end
  t.fails(
    function()
      im.channel.load(t.write("c.csv", "name,delay (ns),power (dB)\nA,0,0\nA,9,-1\nB,0,0\n"))
    end,
    "line 4",
    "one profile"
  )
end)

local saved = im.sweep {
  im.link { nfft = 16 },
  im.link { nfft = 16, label = "=second" },
  snr = { 0, 5, 10 },
  frames = 30,
}

--- Loads our CSV after Python has changed its list of `rows`.
local function after(change, path)
  if not path then saved:save("ours.csv") end
  t.succeeds(
    "/usr/bin/python3 "
      .. t.write(
        "edit.py",
        ([[import csv
rows = list(csv.DictReader(open(%q, newline="")))
%s
with open("edited.csv", "w", newline="") as file:
    writer = csv.DictWriter(file, rows[0].keys()); writer.writeheader(); writer.writerows(rows)]]):format(
          path or "ours.csv",
          change
        )
      )
  )
  return im.load("edited.csv")
end

t.test("our own CSV loads as it was edited", function()
  local filtered = after 'rows = [r for r in reversed(rows) if r["snr"] != "0"]'
  t.equal({ #filtered[2], filtered[2][1].snr, filtered[2].label }, { 2, 10, "=second" })
  t.equal(filtered[1][2]:frame().errors, saved[1][2]:frame().errors)
  local renamed = after 'for r in rows[:3]: r["label"] = "mine"'
  t.equal(labels_of(renamed), { "mine", "=second" })
  t.equal(t.counts(renamed), t.counts(saved))
  for _, dropped in ipairs {
    '"setup"',
    '"setup", "curve", "failing"',
    '"squares"',
    '"setup", "label"',
  } do
    local bare = after(("for r in rows: [r.pop(key) for key in [%s]]"):format(dropped))
    assert_curves(bare, { flat(saved[1]), flat(saved[2]) }, dropped)
    t.equal({ bare[2].link, bare[2][3].ber_high }, { nil, saved[2][3].ber_high })
    assert(dropped:find("label") or bare[2].label == "=second")
  end
  local fewer = after 'rows[1]["label"] = "# " + rows[1]["label"]; rows[2]["label"] = "#1"'
  t.equal({ #fewer, #fewer[1], fewer[2].label }, { 3, 1, "#1" })
  t.fails(function() after 'rows.append(dict(rows[0], ber="0.5"))' end, "0 dB again")
end)

t.test("a version 1 CSV that has lost a curve's first row keeps that curve's numbers", function()
  local result = after("del rows[0]", t.source .. "/tests/data/result-v1.csv")
  t.equal(
    { result[1].label, result[1][1].snr, result[1][1].errors, result[2].link.code },
    { "own table", 7.25, 115, "conv-2/3" }
  )
  t.contains(result, '"own table" has its numbers but not its link')
end)

t.test("one column cannot be named for two things", function()
  t.fails(
    function() im.load(t.write("twice.csv", "a,b\n0,0.1\n"), { snr = 1, ber = "a" }) end,
    "snr = 1",
    "that of ber"
  )
end)

t.test("a refusal's hint, if followed, loads the right columns", function()
  for _, content in ipairs {
    "level | frames | BER | time\n0 | 100 | 0.1 | 00m01\n5 | 900 | 0.01 | 00m07\n",
    "run,p,gamma,seconds\n1,0.1,0,0.5\n2,0.01,5,0.7\n",
    "1000 0.1 0 120\n9000 0.01 5 130\n",
  } do
    local hint = select(2, pcall(load, content)):match("as in (%b{})")
    assert_curves(load(content, _G.load("return " .. hint)()), ONE, content)
  end
  t.fails(function() load("rho,FER,n\n0,0.1,1\n5,0.01,2\n") end, "as in {snr=1, fer=2}")
  t.lacks(select(2, pcall(load, "a,b,BER\n0,1,0.1\n5,6,0.01\n")), "as in")
  im.save("hint.mat", { a_frames = { 10, 20 }, gamma = { 0, 5 }, n = 3, p = { 0.1, 0.01 } })
  t.fails(function() im.load("hint.mat", {}) end, 'as in {snr="gamma", ber="p"}')
end)

t.test(
  "a label that looks like a formula, or like one that is defused, comes back as it was",
  function()
    for _, label in ipairs { "=1+1", "'=1+1", "''-x", "'plain", "'\tx" } do
      im.curve({ 0 }, { 0.1 }, label):save("label.csv")
      assert(not t.read("label.csv"):find('\n"?[=-]'))
      t.equal(im.load("label.csv")[1].label, label)
      t.equal(after('[r.pop("setup") for r in rows]', "label.csv")[1].label, label)
    end
  end
)

t.test("a large codebook's CSV goes through Python's csv module, and comes back whole", function()
  local link = im.link { scheme = im.codebook(t.gaussian(1024, 8)), tx = 1, nfft = 8, taps = 2 }
  local result = im.sweep { link, saved[1].link, snr = { 0, 5 }, frames = 2 }
  result:save("large.csv")
  assert(#t.read("large.csv") > 2 * 131072)
  local again = after("assert max(len(c) for r in rows for c in r.values()) < 32767", "large.csv")
  t.equal(again[1].link, link)
  t.equal(again[2].link, saved[1].link)
  t.equal(t.counts(again), t.counts(result))
end)
