local t = require "support"

t.test("complex arithmetic", function()
  local z = im.complex(3, 4)
  t.equal({ z.re, z.im, z:abs(), z:abs2() }, { 3, 4, 5, 25 })
  t.equal(z * z:conj() + 1, im.complex(26))
  t.near((2 - z) / z ^ 2 * z * z, im.complex(-1, -4), 1e-14)
  t.equal(tostring(-z), "-3-4j")
end)

t.test("products, views and iteration", function()
  local a = im.array { { 1, 2 }, { 3, 4 }, { 5, 6 } }
  t.equal((a * { 1, -1 }):table(), { -1, -1, -1 })
  t.equal((a:transpose() * a):table(), { { 35, 44 }, { 44, 56 } })
  a[2][1] = 9
  local seen = {}
  for i, row in ipairs(a) do
    seen[i] = row[1]
  end
  t.equal(seen, { 1, 9, 5 })
  t.fails(function() return a * a end, "3 x 2 and 3 x 2", "inner sizes")
  t.fails(function() return a[0] end, "index = 0", "1 to 3")
  t.fails(function() im.array { { 1, 2 }, { 3 } } end, "[2] is a list of 1", "a list of 2")
  t.fails(function() a[1][1] = im.complex(0, 1) end, "real array")
end)

t.test("factorisations multiply back, for random shapes", function()
  for _ = 1, 50 do
    local rows, columns = math.random(6), math.random(6)
    local a, m = t.gaussian(rows, columns), math.min(rows, columns)
    local q, r = im.qr(a)
    t.near(q * r, a, 1e-12)
    t.near(q:adjoint() * q, im.eye(m), 1e-12)
    local u, s, v = im.svd(a)
    local diagonal = im.eye(m)
    for i = 1, m do
      diagonal[i][i] = s[i]
    end
    t.near(u * diagonal * v:adjoint(), a, 1e-12)
    local square = t.gaussian(rows, rows)
    t.near(square * im.solve(square, a), a, 1e-9)
    t.near(square * im.inverse(square), im.eye(rows), 1e-9)
  end
  t.fails(function() im.inverse { { 1, 2 }, { 2, 4 } } end, "singular")
end)

t.test("the FFT is the DFT, at any length", function()
  for _, size in ipairs { 1, 7, 12 } do
    local x = t.gaussian(size)
    for k = 1, size do
      local sum = 0
      for i = 1, size do
        sum = sum + x[i] * im.complex(0, -2 * math.pi * (i - 1) * (k - 1) / size):exp()
      end
      t.near(im.fft(x)[k], sum, 1e-12)
    end
    t.near(im.ifft(im.fft(x)), x, 1e-12)
  end
end)
