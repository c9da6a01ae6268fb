-- vary: which links it makes, in which order, and under which labels.
local t = require "support"

local link = im.link { nfft = 64, cp = 16 }

local function varied(vary, ...)
  return im.sweep { snr = 10, frames = 8, vary = vary, plot = false, ... }
end

local function column(result, read)
  local list = {}
  for i, curve in ipairs(result) do
    list[i] = read(curve)
  end
  return list
end

local function labels(result)
  return column(result, function(curve) return curve.label end)
end

t.test("each link comes once with each combination, and counts as if it were listed", function()
  local other = link:with { rx = 3 }
  local r = varied({ k = { 3, 1 }, doppler = im.array { 0, 900 } }, link, other)
  local listed = { snr = 10, frames = 8, plot = false }
  for _, base in ipairs { link, other } do
    for _, doppler in ipairs { 0, 900 } do
      for _, k in ipairs { 3, 1 } do
        listed[#listed + 1] = base:with { doppler = doppler, k = k }
        assert(r[#listed].link == listed[#listed])
      end
    end
  end
  t.equal(t.counts(r), t.counts(im.sweep(listed)))
end)

t.test("what is no valid link is passed over with a note, unless all are", function()
  local r
  local said = t.warnings(function() r = varied({ k = { 2, 5, 3 } }, link) end)
  t.equal(column(r, function(curve) return curve.link.k end), { 2, 3 })
  t.contains(said, "passed over", "k=5")
  said = t.warnings(function() varied({ k = im.range(1, 9) }, link) end)
  t.contains(said, "k=7", "2 more")
  t.fails(function() varied({ k = { 5, 6 } }, link) end, "no valid link", "k=5")
end)

t.test("a note says when motion gives the links unlike frames, and how to hold them", function()
  local trained, motion = link:with { estimator = "ls" }, { doppler = { 0, 50, 900 } }
  local function said(vary, base)
    return t.warnings(function() varied(vary, base) end)
  end
  t.contains(said(motion, trained), "2 to 8 symbols", "efficiency", "symbols = 2")
  assert(not said(motion, trained:with { symbols = 2 }):find("note:"))
  t.equal(said(motion, link), "")
  t.equal(said({ tx = { 1, 2 }, doppler = { 0, 50 } }, trained), "")
end)

t.test("bad input is refused", function()
  for _, case in ipairs {
    { 5, "vary = 5", "table of lists" },
    { { 1, 2 }, "table of lists" },
    { { dopler = { 1 } }, 'did you mean "doppler"' },
    { { doppler = 100 }, "vary.doppler = 100", "list" },
    { { doppler = {} }, "vary.doppler", "one or more" },
    { { doppler = { 100, 100.0 } }, "100.0 twice" },
    { { doppler = { 0 / 0 } }, "vary.doppler[1]" },
    { { snr = { 1, 2 } }, "as snr itself" },
    { { efficiency = { 1, 2 } }, "no parameter" },
    { { options = { bits = { 1 } } }, "options.bits", "no option" },
    { { cp = im.range(1, 1000), taps = im.range(1, 1000) }, "1000000 combinations" },
  } do
    t.fails(function() varied(case[1], link) end, table.unpack(case, 2))
  end
end)

t.test("labels keep what tells the curves apart", function()
  local mine = link:with { label = "mine" }
  t.equal(
    labels(varied({ doppler = { 0, 100 }, backoff = { false } }, mine)),
    { "mine, doppler=0", "mine, doppler=100" }
  )
  t.equal(
    labels(varied({ backoff = { false, 6 } }, link)),
    { link.label .. ", backoff=none", link.label .. " backoff=6" }
  )
  t.equal(
    labels(varied(nil, mine, mine:with { k = 3 }, mine:with { k = 3, rx = 4 })),
    { "mine, rx=2, k=2", "mine, rx=2, k=3", "mine, rx=4, k=3" }
  )
  local tables = labels(varied({ lut = { { { 1, 2 }, { 3, 4 } }, { { 1, 3 }, { 2, 4 } } } }, mine))
  t.contains(tables[1], "mine, lut=own table #")
  assert(tables[1] ~= tables[2])
end)

t.test("the options of users' code can be varied, however they are named", function()
  local seen
  local gain = im.stage("gain", function(samples, _, _, given)
    seen[given.options.by] = given.options.other
    return samples * given.options.by
  end, { options = { by = 1, other = "kept" } })
  local own = link:with { rx_stage = gain, label = "mine" }
  for _, vary in ipairs {
    { by = { 2, 3 } },
    { ["options.by"] = { 2, 3 } },
    { options = { by = { 2, 3 } } },
    { options = { { by = 2 }, { by = 3 } } },
  } do
    seen = {}
    t.equal(labels(varied(vary, own)), { "mine, by=2", "mine, by=3" })
    assert(seen[2] == "kept" and seen[3] == "kept" and not seen[1])
  end
  t.contains(
    t.warnings(function() varied({ by = { 2 } }, link, own) end),
    "no code with the option by"
  )
end)

t.test(
  "a saved table has a column for each parameter that varies, and loads without a word",
  function()
    local stage = im.stage("idle", function(samples) return samples end, { options = { bits = 1 } })
    local r = varied(
      { doppler = { 0, 250.5 }, backoff = { false, 6 }, bits = { 4, 8 } },
      link:with { rx_stage = stage }
    )
    r:save("columns.csv")
    r:save("columns.mat")
    t.write(
      "columns.py",
      [[import csv
for row in list(csv.DictReader(open("columns.csv")))[::7]:
    print(row["backoff"], row["options.bits"], row["doppler"], "cfo" in row)]]
    )
    t.equal(t.succeeds("python3 columns.py"), " 4 0 False\n6 8 250.5 False\n")
    t.equal(require("imlab.files.arrays").from_mat("columns.mat").curves[8].doppler, 250.5)
    t.equal(t.warnings(function() t.equal(t.counts(im.load("columns.csv")), t.counts(r)) end), "")
  end
)

t.test("at one SNR the table has a row for each link", function()
  local r = varied({ doppler = { 100, 500, 900 } }, link)
  local lines = require("imlab.util.text").lines(tostring(r))
  t.equal(#lines, 5)
  t.contains(lines[1], "at Eb/N0 10 dB")
  t.contains(lines[4], "500 Hz", require("imlab.util.text").rate(r[2][1].ber))
end)
