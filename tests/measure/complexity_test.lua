-- im.complexity beyond Table IV, whose own figures are in curves_test.lua.
local t = require "support"
local Link = require "imlab.values.link"
local native = require "imlab.native"

local function choices(key)
  for _, parameter in ipairs(native.parameters) do
    if parameter.key == key then return Link.choices(parameter) end
  end
end

t.test("every detector that a scheme takes has a count", function()
  for _, scheme in ipairs(choices("scheme")) do
    for tx = 1, 2 do
      local is_valid, link =
        pcall(im.link, { scheme = scheme, tx = tx, k = scheme == "gsm" and 1 or nil })
      for _, detector in ipairs(is_valid and choices("detector") or {}) do
        local count = im.complexity(link)[detector]
        assert(
          count or not pcall(link.with, link, { detector = detector }),
          scheme .. " " .. detector
        )
        assert(not count or count > 0 and count < math.huge)
      end
    end
  end
end)

t.test("a search costs R (T + 1) for each vector that a subcarrier can carry", function()
  for _, parameters in ipairs {
    { scheme = "sm", tx = 4, rx = 3, mod = "qpsk" },
    { scheme = "gsm", tx = 4, rx = 2, k = 2 },
    { scheme = "dual-mode", tx = 1, rx = 2, mod = "qpsk" },
    { tx = 1, rx = 3, mod = "8psk" },
  } do
    local link, seen, vectors = im.link(parameters), {}, 0
    local words = link.codebook.words
    local by_antenna = words:reshape(#words, link.tx, link.n)
    for word = 1, #words do
      local vector = tostring(by_antenna[word]:column(1))
      vectors, seen[vector] = vectors + (seen[vector] and 0 or 1), true
    end
    local counts, each = im.complexity(link), link.rx * (link.tx + 1)
    t.equal({ counts.ml, counts["ml-brute"] }, { each * vectors, each * #words }, link.label)
  end
end)

t.test("a codebook that spells out OFDM-IM gets the figures of Table IV", function()
  local link = im.link { tx = 3, rx = 4, k = 3, mod = "qpsk" }
  local published, counted =
    im.complexity(link), im.complexity(im.link { tx = 3, rx = 4, scheme = link.codebook })
  for _, detector in ipairs { "ml-brute", "mmse", "mmse-llr", "mmse-llr-osic", "ml", "k-best" } do
    t.equal(counted[detector], published[detector], detector)
  end
end)

t.test("counts that Table IV lacks follow their formulas", function()
  local vblast = im.complexity(im.link { scheme = "vblast", mod = "16qam", list = 4 })
  t.equal(
    { vblast["mmse-llr"], vblast.zf, vblast.ml },
    { vblast.mmse, vblast.mmse, vblast["ml-brute"] }
  )
  t.equal(vblast["k-best"], (4 * 4 + 2 * 2) + 16 + 4 * (1 + 16))
  local gsm = im.complexity(im.link { scheme = "gsm", tx = 4, k = 2, mod = "qpsk" })
  t.equal(gsm["k-best"], (16 * 2 + 4 * 2) + 4 * 8 + 4 * 5 + 16 * (1 + 5))
  t.equal(im.complexity(im.link { scheme = "alamouti", mod = "qpsk" }).mmse, 3 * 2 + 4)
  t.equal(im.complexity(im.link { tx = 1, mod = "qpsk" }).greedy, 3 * 2 + 4)
  t.equal(im.complexity(im.link { tx = 3, rx = 2 }).zf, nil)
end)

t.test("several links make one table", function()
  local all = im.complexity { im.link {}, vary = { scheme = { "ofdm-im", "sm" } } }
  t.equal({ #all, all[2].ml }, { 2, 2 * 3 * 4 })
  t.contains(all, "multiplications", "k-best", "SM")
  t.fails(function() im.complexity {} end, "1 to 10000 links")
  t.fails(function() im.complexity(3) end, "link = 3")
end)
