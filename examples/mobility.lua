-- At 500 km/h, which waveform is best, and does index modulation help?
-- At 4 GHz that is 1850 Hz of Doppler. Both schemes carry 2 bits in a cell.
local plain = im.link {
  scheme = "vblast",
  tx = 1,
  rx = 1,
  mod = "qpsk",
  nfft = 64,
  cp = 4,
  taps = 4,
  symbols = 16,
  doppler = 1850,
  doppler_model = "shifts",
}
local indexed = plain:with { scheme = "ofdm-im", n = 4, k = 3 }

local waveforms = { "ofdm", "dft-s", "afdm", "otfs" }

---@param title string
---@param settings table
---@param search table what im.required_snr is to find
local function print_rows(title, settings, search)
  search.vary, search.within, search.max_frames = { waveform = waveforms }, 0.3, 8000
  search.quiet, search.plot = true, false
  for _, link in ipairs { plain, indexed } do
    search[1] = link:with(settings)
    local row = ("%-30s %-8s"):format(title, link.scheme)
    for _, curve in ipairs(im.required_snr(search)) do
      row = row .. (curve[1] and ("%7.1f"):format(curve[1].snr) or "  floor")
    end
    print(row)
  end
end

print(("%-39s%7s%7s%7s%7s"):format("Eb/N0 in dB for", table.unpack(waveforms)))
print_rows("BER 1e-3, mmse", { equalizer = "mmse" }, { ber = 1e-3 })
print_rows("BER 1e-3, ep", { equalizer = "ep" }, { ber = 1e-3 })
print_rows("FER 0.05, LDPC, mmse", { code = "ldpc-1/2", equalizer = "mmse" }, { fer = 0.05 })
print_rows(
  "FER 0.05, LDPC, ep, 3 rounds",
  { code = "ldpc-1/2", equalizer = "ep", iterations = 3 },
  { fer = 0.05 }
)

local curves = im.sweep {
  plain,
  plain:with { equalizer = "ep" },
  indexed:with { equalizer = "ep" },
  plain:with { waveform = "otfs", equalizer = "ep" },
  indexed:with { waveform = "otfs", equalizer = "ep" },
  snr = im.range(0, 24, 3),
  max_frames = 2000,
  plot = false,
}
curves:plot { file = "mobility.png", yrange = { 1e-5, 1 } }
