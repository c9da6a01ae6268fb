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

t.test("im.math gives the textbook's values for numbers, lists and arrays", function()
  local m = im.math
  t.equal(
    { m.sqrt(16), m.log10(1000), m.log2(8), m.round(-2.5), m.floor(2.7) },
    { 4.0, 3.0, 3.0, -3, 2 }
  )
  t.equal(
    { m.sqrt(-4):table(), m.sqrt(im.complex(-3, -4)):table() },
    { { 0.0, 2.0 }, { 1.0, -2.0 } }
  )
  t.near(m.log(-1), im.complex(0, math.pi), 1e-15)
  t.near(m.pow2db { 1, 100, 2 }, { 0, 20, 3.0102999566 }, 1e-9)
  t.near(m.mag2db(10), 20, 1e-12)
  t.near(m.qfunc { 0, 1, 3 }, { 0.5, 0.15865525393, 0.00134989803 }, 1e-10)
  t.equal(m.linspace(0, 1, 5):table(), { 0, 0.25, 0.5, 0.75, 1 })
  t.equal({ m.mean { { 1, 2 }, { 3, 6 } }, m.min { 3, -1, 2 }, m.max(3, 7, 5) }, { 3.0, -1, 7 })
  t.equal({ m.pow2db(0), m.imag(3) }, { -math.huge, 0.0 })
  t.fails(function() m.pow2db(-1) end, "from 0 up")
  t.fails(function() m.max({ 1, 2 }, 0) end, "max's argument 1")
  t.fails(function() m.sqrt "4" end, '"4" is not allowed')
end)

t.test("im.math's inverses undo each other, and keep the shape", function()
  local m, z = im.math, t.gaussian(3, 2, 4)
  t.near(m.sqrt(z) ^ 2, z, 1e-14)
  t.near(m.exp(m.log(z)), z, 1e-14)
  t.near(m.db2pow(m.pow2db(z:abs2())), z:abs2(), 1e-13)
  t.near(m.db2mag(m.mag2db(z:abs())), z:abs(), 1e-13)
  t.near(m.real(z) + im.complex(0, 1) * m.imag(z), z, 0)
end)

t.test("a slice has both its ends, and counts back from -1", function()
  local a = im.array { 10, 20, 30, 40, 50 }
  t.equal({ a:slice(2, 4):table(), a:slice(-2):table() }, { { 20, 30, 40 }, { 40, 50 } })
  t.equal(a:slice(-1, 1, -2):table(), { 50, 30, 10 })
  t.equal(im.math.slice({ "a", "b", "c" }, 2), { "b", "c" })
  t.equal(im.eye(3):slice(2, 3).re:table(), { { 0, 1, 0 }, { 0, 0, 1 } })
  t.fails(function() a:slice(0, 2) end, "from = 0", "1 for the first")
  t.fails(function() a:slice(2, 9) end, "to = 9")
  t.fails(function() a:slice(4, 2) end, "leads from 4 to 2")
end)
