-- The MMSE-LLR detector in Lua, checked against the built-in one.
im.detector("my-mmse-llr", function(y, h, n0, link)
  local rho = link.k / link.n / n0
  local estimate, llr, symbol = im.zeros(link.tx, link.n), im.zeros(link.tx, link.n).re, {}
  for n = 1, link.n do
    local a = im.inverse(h[n]:adjoint() * h[n] + im.eye(link.tx) / rho)
    local z = a * h[n]:adjoint() * y[n]
    symbol[n] = {}
    for t = 1, link.tx do
      local gain = 1 - a[t][t].re / rho
      local variance = n0 * gain * a[t][t].re
      local fit = (z[t]:abs2() - (z[t] - gain * link.points):abs2()) / variance
      local best = fit:max()
      estimate[t][n], llr[t][n] = z[t], best + math.log((fit - best):exp():sum())
      for m, point in ipairs(link.points) do
        if fit[m] == best then symbol[n][t] = point end
      end
    end
  end
  local x = im.zeros(link.tx, link.n)
  for t = 1, link.tx do
    for _, n in ipairs(link:best_pattern(llr[t])) do x[t][n] = symbol[n][t] end
  end
  return {x = x, estimate = estimate, llr = llr}
end)

local built_in = im.link{tx = 2, rx = 2, n = 4, k = 3, mod = "qpsk"}
print(im.compare(built_in:with{detector = "my-mmse-llr"}, built_in, {snr = 10}))
