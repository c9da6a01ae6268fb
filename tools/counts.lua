-- Prints the counts of many links, to compare two builds or two machines.
-- Usage: imlab --quiet tools/counts.lua [FRAMES]
local FRAMES = tonumber(arg[1] or 20)
require("imlab.util.text").warn = function() end -- the short prefix is meant

local SCHEMES = {
  {},
  { tx = 4, rx = 4, k = 3, mod = "qpsk" },
  { tx = 3, rx = 5, mod = "8qam" },
  { tx = 1, n = 8, k = 5, mod = "16qam", illegal = "truncate" },
  { scheme = "vblast", mod = "16qam" },
  { scheme = "vblast", tx = 4, rx = 4, mod = "qpsk" },
  { scheme = "alamouti", mod = "64qam" },
}
local RADIOS = {
  {},
  { code = "conv-1/2" },
  { code = "conv-3/4", csi_q = 2 },
  { rician_k = 3, corr_tx = 0.5, corr_rx = 0.3, interleave = false },
  { channel = "eva", doppler = 300, estimator = "lmmse" },
  { cp = 4, estimator = "ls", used = 48 },
}
local DETECTORS = { "ml", "near-ml", "mmse", "mmse-llr", "mmse-llr-osic", "zf" }

---@param link Link
local function print_counts(link)
  for _, engine in ipairs { "fast", "reference" } do
    local curve =
      im.sweep { link, snr = { 2, 12 }, frames = FRAMES, engine = engine, plot = false }[1]
    for _, p in ipairs(curve) do
      print(link.label, engine, p.snr, p.frame_errors, p.errors, p.index_errors, p.symbol_errors)
    end
  end
end

for _, scheme in ipairs(SCHEMES) do
  for _, radio in ipairs(RADIOS) do
    for _, detector in ipairs(DETECTORS) do
      local allowed, link = pcall(
        function()
          return im.link(scheme):with { nfft = 64 }:with(radio):with { detector = detector }
        end
      )
      if allowed then print_counts(link) end
    end
  end
end
