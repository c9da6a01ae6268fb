-- Tables I, II and IV: the two look-up tables, and the cost of each detector.
print("Table I")
print(im.lut.paper(4, 2))
print("\nTable II")
print(im.lut.paper(4, 3))

local link = im.link{tx = 4, rx = 4, n = 4, k = 3, mod = "qpsk"}
print("\nTable IV, for 4x4 QPSK: complex multiplications a subcarrier")
for _, scheme in ipairs{"vblast", "ofdm-im"} do
  local column = link:with{scheme = scheme}
  print(("\n%s, %.2f bit/s/Hz"):format(scheme, column.efficiency))
  print(im.complexity(column))
end
