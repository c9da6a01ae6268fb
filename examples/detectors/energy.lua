-- An energy detector in Lua: after zero forcing, the strongest subcarriers count as active.
im.detector("energy", function(y, h, _, link)
  local estimate = im.zeros(link.n, link.tx)
  for n = 1, link.n do
    estimate[n] = im.solve(h[n]:adjoint() * h[n], h[n]:adjoint() * y[n])
  end
  estimate = estimate:transpose()
  local energy, x = estimate:abs2(), im.zeros(link.tx, link.n)
  for t = 1, link.tx do
    -- x need not lie on the constellation: imlab takes the nearest legal subblock.
    for _, n in ipairs(link:best_pattern(energy[t])) do x[t][n] = estimate[t][n] end
  end
  return {x = x, estimate = estimate, energy = energy}
end)

local link = im.link{tx = 2, rx = 4, n = 4, k = 2, mod = "qpsk"}
local result = im.sweep{link:with{detector = "energy"}, link, snr = im.range(0, 10, 2), frames = 60}

-- The energies that the detector returned show up beside its mistake.
print("\n" .. result[1][4]:frame():explain())
