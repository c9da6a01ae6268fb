-- The paper's Example 1: near-ML detection of one 2x2 BPSK subblock, step by step.
local link = im.link{tx = 2, rx = 2, n = 4, k = 2, mod = "bpsk", detector = "near-ml"}
local frame = link:frame{snr = 2}:run()
local y, h, n0 = frame.y[1], frame.h[1], frame.n0
local prior = {[0] = 0.5, [1] = 0.25, [-1] = 0.25} -- P(0) = 1 - K/N, P(s) = K/(N M)

print("Step 1: P(x | y) of the 9 vectors on each of the 4 subcarriers\n")
print("  x           prior   n = 1   n = 2   n = 3   n = 4")
local vectors, total = {}, {0, 0, 0, 0}
for _, first in ipairs{0, 1, -1} do
  for _, second in ipairs{0, 1, -1} do
    local vector = {first, second, prior = prior[first] * prior[second], weight = {}}
    for n = 1, 4 do
      vector.weight[n] = vector.prior * math.exp(-(y[n] - h[n] * {first, second}):norm() ^ 2 / n0)
      total[n] = total[n] + vector.weight[n]
    end
    table.insert(vectors, vector)
  end
end
local marginal = {{}, {}, {}, {}} -- of antenna 1: marginal[n][symbol]
for _, vector in ipairs(vectors) do
  io.write(("  [%2d %2d]    %.4f"):format(vector[1], vector[2], vector.prior))
  for n = 1, 4 do
    local posterior = vector.weight[n] / total[n]
    marginal[n][vector[1]] = (marginal[n][vector[1]] or 0) + posterior
    io.write(("  %.4f"):format(posterior))
  end
  print()
end

print("\nStep 2: P of antenna 1's 16 subblocks, as products of marginals\n")
local subblocks, sum = {}, 0
for _, row in ipairs(link.table) do
  for _, symbols in ipairs{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} do
    local x = {0, 0, 0, 0, product = 1}
    x[row[1]], x[row[2]] = symbols[1], symbols[2]
    for n = 1, 4 do x.product = x.product * marginal[n][x[n]] end
    sum = sum + x.product
    table.insert(subblocks, x)
  end
end
local best = subblocks[1]
for _, x in ipairs(subblocks) do
  print(("  [%2d %2d %2d %2d]  %.4f x %.4f x %.4f x %.4f, normalised %.4f"):format(x[1], x[2], x[3], x[4],
    marginal[1][x[1]], marginal[2][x[2]], marginal[3][x[3]], marginal[4][x[4]], x.product / sum))
  if x.product > best.product then best = x end
end

print(("\nStep 3: the likeliest is [%s]"):format(table.concat(best, " ")))
print(("The built-in near-ml says [%s]"):format(table.concat(frame.decided[1][1].re:table(), " ")))
print(("Antenna 1 sent           [%s]"):format(table.concat(frame.x[1][1].re:table(), " ")))
