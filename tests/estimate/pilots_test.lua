-- Pilots among the data: where they lie, what they cost, and what is refused or warned of.
local t = require "support"

local small = im.link { nfft = 64, cp = 8, taps = 4, k = 3, mod = "qpsk" }

t.test("each antenna has its own comb, with the energy of all antennas' data", function()
  local link = small:with { used = 52, dc_null = true, pilot_spacing = 6, pilot_period = 2 }
  local frame = link:frame({ snr = 10 }):run("interleave")
  local sent, phases = frame.subcarriers:reshape(2, 3, 64), {}
  for _, symbol in ipairs { 1, 3 } do
    for k = 0, 51 do
      local at, owner = 7 + k + (k >= 26 and 1 or 0), k % 6 + 1
      if owner <= 2 then
        local pilot = sent[owner][symbol][at]
        t.near(pilot:abs2(), 2 * 3 / 4, 1e-12)
        t.near(math.abs(pilot.re), math.abs(pilot.im), 1e-12)
        t.equal(sent[3 - owner][symbol][at]:abs(), 0)
        phases[tostring(pilot)] = true
      end
    end
    t.equal(
      sent[1][symbol]:slice(58, 64):norm(),
      0,
      "34 subcarriers hold 8 subblocks, and 2 stay empty"
    )
  end
  t.equal(#require("imlab.util.check").sorted_keys(phases), 4)
  t.equal(link.subblocks, 8 + 13 + 8)
  t.near(frame:next().subcarriers[1][7], sent[1][1][7], 0)
end)

t.test("Eb counts all that is sent, and the efficiency only the data", function()
  for _, changes in ipairs {
    { pilot_spacing = 5 },
    { pilot_spacing = 2, pilot_period = 3 },
    { pilot_spacing = 7, scheme = "alamouti", pilot_period = 3 },
    { pilot_spacing = 9, scheme = "sm", code = "conv-1/2", used = 50 },
  } do
    local link = im.link({ nfft = 64, cp = 8, taps = 4, mod = "qpsk" }):with(changes)
    local energy = link:frame({ snr = 0 }):run("interleave").subcarriers:abs2():sum() * 72 / 64
    t.near(link:n0(0), energy / link.bits_per_frame, 1e-12, link.label)
    t.near(link.efficiency, link.bits_per_frame / link.symbols / 72, 1e-12)
  end
end)

t.test("a frame runs from one symbol with pilots to the next", function()
  t.equal(small:with({ pilot_spacing = 4 }).symbols, 1)
  t.equal(small:with({ pilot_spacing = 4, pilot_period = 3 }).symbols, 4)
  t.equal(im.link({ scheme = "alamouti", pilot_spacing = 4, pilot_period = 2 }).symbols, 4)
  t.equal(small:with({ pilot_spacing = 4 }):with { pilot_spacing = false }, small)
end)

t.test("the closed form counts the pilots too", function()
  local link = im.link { scheme = "vblast", tx = 1, rx = 1, mod = "qpsk", pilot_spacing = 3 }
  local snr = 10 * 341 / 548 -- 171 pilots and 36 samples of prefix, spread over all 512
  local expected = (1 - math.sqrt(snr / (1 + snr))) / 2
  t.near(im.theory(link, "exact", 10)[1].ber, expected, 1e-12)
  t.agrees(im.sweep({ link, snr = 10, frames = 2000 })[1][1], expected)
end)

t.test("a layout that cannot work is refused, and the one that is named works", function()
  for _, case in ipairs {
    {
      { tx = 4, pilot_spacing = 3 },
      "pilot_spacing = 3",
      "pilot_spacing = 16",
      { pilot_spacing = 16 },
    },
    {
      { pilot_spacing = 2 },
      "leaves 0 of the 64",
      "pilot_spacing = 3 or more",
      { pilot_spacing = 3 },
    },
    { { pilot_spacing = 2 }, "needs 4", "pilot_period = 2 and symbols = 3", { pilot_period = 2 } },
    { { pilot_period = 2 }, "pilot_period = 2 needs", "pilot_spacing = 8", { pilot_spacing = 8 } },
    { { pilot_spacing = 4, used = 3 }, "used = 3", "used = 6", { used = 6, pilot_spacing = 6 } },
  } do
    t.fails(function() small:with(case[1]) end, case[2], case[3])
    assert(small:with(require("features").merged(case[1], case[4])).subblocks > 0)
  end
  local link = small:with { pilot_spacing = 4 }
  t.fails(function() im.theory(link, "ml-bound", 10) end, "pilot_spacing = false")
  t.fails(function() im.sweep { link, snr = 0, method = "splitting" } end, "pilot_spacing = false")
end)
