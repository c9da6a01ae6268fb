-- Workbooks, figures, printed lists, constellations and pickles, as other programs write them.
local t = require "support"

local function python(source)
  return t.succeeds(
    "/usr/bin/python3 " .. t.write("make.py", "import numpy as np, scipy.io\n" .. source)
  )
end

--- Each curve's SNRs and error rates in turn, by its label. Es/N0 and FER are negated.
local function curves_of(path, options)
  local found = {}
  for _, curve in ipairs(im.load(path, options)) do
    local numbers = {}
    for _, point in ipairs(curve) do
      table.move({ point.snr or -point.esn0, point.ber or -point.fer }, 1, 2, #numbers + 1, numbers)
    end
    found[curve.label] = numbers
  end
  return found
end

local ML, ZF = { 0, 0.1, 5, 0.01 }, { 0, 0.2, 5, 0.05 }

t.test("a workbook's sheets load like text, with percentages as they are shown", function()
  python [[import openpyxl
book = openpyxl.Workbook(); book.active.title = "Setup"; book.active.append(["antennas", 4])
one = book.create_sheet("A & B"); one["B2"] = "Figure 5"
for row, cells in enumerate([("Eb/N0 (dB)", "BER ML", "BER <ZF>"), (0, 0.1, 0.2), (5, 1e-2, 0.05)]):
    for column, cell in enumerate(cells): one.cell(4 + row, 2 + column, cell)
two = book.create_sheet("Shares")
for row in [("SNR", "BER (%)"), (0, 0.1), (2, None), (5, 0.01)]: two.append(row)
two["B2"].number_format, two["B4"].number_format = "0%", "0.000 %"
book.create_sheet("Empty"); book.save("book.xlsx")
book = openpyxl.Workbook()
for row in [("delay (ns)", "power (dB)"), (0, 0), (30, -10)]: book.active.append(row)
book.save("profile.xlsx"); book.active["B3"] = "=B2-10"; book.save("formula.xlsx")]]
  local all
  t.contains(t.warnings(function() all = curves_of "book.xlsx" end), 'passed over sheet "Setup"')
  t.equal(all, { ["A & B, BER ML"] = ML, ["A & B, BER <ZF>"] = ZF, Shares = ML })
  t.equal(curves_of("book.xlsx", { sheet = "A & B", ber = "BER ML" }), { book = ML })
  t.contains(im.load("book.xlsx", { sheet = 3 }), "has no value on line 3")
  t.fails(function() im.load("book.xlsx", { sheet = "Share" }) end, '"Share"', '"Shares"')
  t.equal(im.channel.load("profile.xlsx").delays, { 0, 30 })
  t.fails(function() im.channel.load "formula.xlsx" end, "line 3", "a formula without its value")
  t.fails(function() im.load(t.write("cut.xlsx", t.read("book.xlsx"):sub(1, 999))) end, "cut short")
end)

t.test("a workbook cannot unpack to a huge one", function()
  python [[import zipfile
for name, xml in dict(large=" " * (33 << 20), entities='<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
                      deep="<a>" * 99 + "</a>" * 99).items():
    with zipfile.ZipFile(name + ".xlsx", "w", zipfile.ZIP_DEFLATED) as z: z.writestr("xl/workbook.xml", xml)]]
  for name, words in pairs { large = "32 MiB", entities = "document type", deep = "too deep" } do
    t.fails(function() im.load(name .. ".xlsx") end, words)
  end
end)

local FIGURE = [[
def node(kind, children=(), special=(), **properties):
    return (kind, 1.0, properties or dict(Tag=""), nodes(*children), np.array(special, float))
def nodes(*all):
    return np.array(list(all), [(name, "O") for name in "type handle properties children special".split()])
def line(y, x=(0.0, 5.0), **more): return node("graph2d.lineseries", XData=np.array(x), YData=np.array(y), **more)
def axes(x, y, *lines):
    labels = [node("text", String=words) for words in ("BER of all", x, y)]
    return node("axes", [*lines, *labels], [len(lines) + 1, len(lines) + 2, len(lines) + 3, 0])
def save(path, *children): scipy.io.savemat(path, dict(hgS_070000=nodes(node("figure", children))), appendmat=False)
]]

t.test("a MATLAB figure gives its lines of error rates, by its labels", function()
  python(FIGURE .. [[
save("new.fig", axes("E_b/N_0 [dB]", "BER", line([0.1, 0.01], DisplayName="ML"),
                     line([1e-5, 1], (3.0, 3.0)), line([0.2, np.nan, 0.05], (0.0, 2, 5), DisplayName="ZF")),
     axes(r"$E_\mathrm{s}/N_0$ (dB)", "Block error rate", line([0.9, 0.5], (1.0, 2.0), DisplayName="coded")),
     axes("SNR (dB)", "Capacity", line([0.5, 0.9], DisplayName="rate")))
save("old.fig", axes("", "", line([0.1, 0.01]), line([0.2, 0.05])),
     node("scribe.legend", [line([0.5, 0.5])], String=np.array(["ML", "ZF"], object)))
save("papr.fig", axes("PAPR (dB)", "CCDF", line([0.1, 0.01])))
scipy.io.savemat("none.fig", dict(a=1.0), appendmat=False)]])
  local new, old
  local said = t.warnings(function() new = curves_of "new.fig" end)
  t.equal(new, { ML = ML, ZF = ZF, coded = { -1, -0.9, -2, -0.5 } })
  t.contains(said, '"line 2" is passed over', '"Capacity" against "SNR (dB)" are passed over')
  t.contains(t.warnings(function() old = curves_of "old.fig" end), "taken as BER against Eb/N0")
  t.equal(old, { ML = ML, ZF = ZF })
  t.fails(function() im.load "papr.fig" end, "no line of error rates", '"CCDF"')
  t.fails(function() im.load "none.fig" end, "savefig")
end)

t.test("printed lists are variables", function()
  for content, expected in pairs {
    ["SNR (dB): [0. 5.]\nBER ML: [1.e-01\n 1.e-02]\nBER ZF = [0.2, 0.05]\n"] = {
      ["BER ML"] = ML,
      ["BER ZF"] = ZF,
    },
    ["snr = 0:5:10; % dB\n% ber = [1 1 1];\nber = [0.1 0.01 ...\n NaN];\n"] = { ber = ML },
    ["snr = np.array([0, 5])\nber = [np.float64(0.1), np.float64(0.01)]  # ML\n"] = { ber = ML },
    ["{'snr': [0, 5, 9], 'ber': [[0.1, 0.01, None], [0.2, 0.05, nan]]}"] = {
      ["ber 1"] = ML,
      ["ber 2"] = ZF,
    },
    ["snr=[0,5]\nber=[0.1,0.01]\nsnr=[1,2]\nber=[0.3,0.2]\n"] = {
      ber = ML,
      ["ber 2"] = { 1, 0.3, 2, 0.2 },
    },
    ["snrs = [0, 5, 10]\n\nsnr ber\n0 0.1\n5 0.01\n"] = { lists = ML },
  } do
    t.equal(curves_of(t.write("lists.txt", content)), expected, content)
  end
  t.write("lists.txt", "snr = [0, 5]\nml = [0.1, 0.01]\n")
  t.fails(function() im.load "lists.txt" end, 'as in {snr="snr", ber="ml"}')
  t.equal(curves_of("lists.txt", { ber = "ml" }), { ml = ML })
end)

t.test("snr gives the values for a file that has only error rates", function()
  im.save("only.npy", { 0.1, 0.01 })
  im.save("only.mat", { ber = { 0.1, 0.01 }, n = 4 })
  for path, content in pairs {
    ["a.txt"] = "0.1\n0.01\n",
    ["b.csv"] = "0,1;0,01\n",
    ["c.csv"] = "frames,BER\n7,0.1\n9,0.01\n",
    ["d.txt"] = "ber = [0.1, 0.01]",
    ["only.npy"] = false,
    ["only.mat"] = false,
  } do
    if content then t.write(path, content) end
    for _, snr in ipairs { { 0, 5 }, im.array { 0, 5 } } do
      t.equal(select(2, next(curves_of(path, { snr = snr }))), ML, path)
    end
    t.fails(function() im.load(path, { snr = { 0, 5, 10 } }) end, path, "2")
  end
  t.equal(
    curves_of(t.write("fer.txt", "0.9\n0.5\n"), { esn0 = { 1, 2.5 } }),
    { fer = { -1, -0.9, -2.5, -0.5 } }
  )
  t.fails(function() im.load "c.csv" end, "snr may also list the values")
  t.fails(
    function() im.load(t.write("square.txt", "0.1 0.2\n0.01 0.05\n"), { snr = { 0, 5 } }) end,
    "square"
  )
end)

t.test("im.constellation takes a file", function()
  local expected = im.constellation({ { 1, 2 }, { -1, 0.001 }, { 0, -3 }, { 2, 0 } }).points
  python [[z = np.array([1 + 2j, -1 + 1e-3j, -3j, 2])
np.save("z.npy", z[:, None]); np.save("iq.npy", [z.real, z.imag]); np.savetxt("z.txt", z)
scipy.io.savemat("z.mat", dict(s=dict(points=np.c_[z.real, z.imag]), other=[1, 2]))]]
  local paths = {
    "z.npy",
    "iq.npy",
    "z.txt",
    t.write("matlab.csv", "1+2i,-1+1e-3i,-3i,2\n"),
    t.write("plain.dat", "# I Q\n1 2\n-1 0.001\n0 -3\n2 0\n"),
    t.write("rows.txt", "1 -1 0 2\n2 0.001 -3 0\n"),
    t.write("labelled.csv", "Q;bits;I\n0;11;2\n2;00;1\n-3;10;0\n0,001;01;-1\n"),
  }
  for _, path in ipairs(paths) do
    t.near(im.constellation(path).points, expected, 1e-15, path)
  end
  t.near(im.constellation("z.mat", { variable = "s.points" }).points, expected, 1e-15)
  t.fails(function() im.constellation(t.write("odd.txt", "1 0\n2 0\n3 0\n")) end, "odd.txt", "3")
  t.fails(
    function() im.constellation(t.write("twice.txt", "0 1 0\n0 2 0\n")) end,
    "each label once"
  )
end)

t.test("a pickle is never read, and the line that is offered converts it", function()
  python [[import json, pickle
data = dict(snr=[0, 5], runs={4: dict(ber=[0.1, 0.01], note=None)})
for path in ['it"s.pkl', "hidden.dat"]: pickle.dump(data, open(path, "wb"))
json.dump(data, open("their.json", "w")); np.save("objects.npy", data); np.savez("objects.npz", runs=data)
class Trap:
    def __reduce__(self): return open, ("sprung", "w")
pickle.dump(Trap(), open("trap.pkl", "wb"))]]
  for _, path in ipairs { 'it"s.pkl', "hidden.dat", "their.json", "objects.npy", "objects.npz" } do
    local refusal = select(2, pcall(im.load, path))
    t.contains(refusal, path:find("json") and "not an imlab result" or "pickle")
    t.succeeds("/usr/bin/python3 -c " .. t.quote(refusal:match("import [^\n]*")))
    t.equal(select(2, next(curves_of(path .. ".mat", {}))), ML, path)
  end
  t.fails(function() im.channel { taps = "trap.pkl" } end, "pickle")
  t.fails(function() im.constellation "trap.pkl" end, "pickle")
  t.equal(t.exists("sprung"), false)
end)

t.test(
  "a damaged workbook gives an error or its own numbers, and a damaged figure no crash",
  function()
    local function damaged(path)
      local content = t.read(path)
      local at = math.random(#content)
      local byte = string.char(content:byte(at) ~ 1 << math.random(0, 7))
      return t.write(
        "damaged" .. path:match("%.%a+$"),
        content:sub(1, at - 1) .. byte .. content:sub(at + 1)
      )
    end
    local refused = 0
    t.warnings(function()
      for _ = 1, 100 do
        local loaded, found = pcall(curves_of, damaged "book.xlsx", { sheet = "Shares" })
        if loaded then t.equal(found, { damaged = ML }) end
        local is_read, problem = pcall(im.load, damaged "new.fig")
        if not is_read then t.lacks(problem, "attempt to") end
        refused = refused + (loaded and 0 or 1)
      end
    end)
    assert(refused > 10)
  end
)
