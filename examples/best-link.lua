-- Of all subblocks and constellations on 4x4, which needs the least SNR at each efficiency?
local mods = { "bpsk", "qpsk", "8qam", "16qam", "64qam" }
local search = { ber = 1e-4, vary = { mod = mods }, save = "best-link.json", plot = false }

search[1] = im.link { scheme = "vblast", tx = 4, rx = 4 }
for _, n in ipairs { 2, 4, 8, 16 } do
  for k = 1, n - 1, n == 16 and 2 or 1 do -- every other k of the largest makes a hundred links
    table.insert(search, im.link { tx = 4, rx = 4, n = n, k = k })
  end
end
local found = im.required_snr(search)

-- A link is on the front if every link with as many bits needs more.
local reached, front = {}, {}
for _, curve in ipairs(found) do
  reached[#reached + 1] = curve[1]
end
table.sort(reached, function(a, b) return a.snr < b.snr end)
local line = { x = {}, y = {}, label = "the best", colour = "black" }
for _, point in ipairs(reached) do
  if point.link.efficiency > (line.x[#line.x] or 0) + 1e-9 then
    table.insert(
      front,
      ("%8.2f  %5.2f  %s"):format(point.link.efficiency, point.snr, point.link.label)
    )
    table.insert(line.x, point.link.efficiency)
    table.insert(line.y, point.snr)
  end
end
print("\nThe front:\nbit/s/Hz     dB  link\n" .. table.concat(front, "\n"))

local series = {
  ["ofdm-im"] = { x = {}, y = {}, label = "index modulation", style = "points", marker = "circle" },
  vblast = { x = {}, y = {}, label = "V-BLAST", style = "points", marker = "filled square" },
}
for _, point in ipairs(reached) do
  table.insert(series[point.link.scheme].x, point.link.efficiency)
  table.insert(series[point.link.scheme].y, point.snr)
end
im.plot {
  series["ofdm-im"],
  series.vblast,
  line,
  title = "4x4 with mmse-llr, for a BER of 1e-4",
  xlabel = "Spectral efficiency (bit/s/Hz)",
  ylabel = { tex = "Required $E_b/N_0$ (dB)" },
  file = "best-link.png",
  mode = "auto",
}
