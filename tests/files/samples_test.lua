-- im.load on files of samples, which the tests pack themselves or sox writes.
local t = require "support"

local function sigmf(name, global, data, more)
  t.write(name .. ".sigmf-data", data)
  local document = '{"global": {"core:version": "1.0.0", %s}, %s}'
  return t.write(
    name .. ".sigmf-meta",
    document:format(global, more or '"captures": [], "annotations": []')
  )
end

t.test("the raw formats load as complex numbers, with integers from -1 to 1", function()
  local expected = im.array({ { 0.5, -1 }, { 0, 0.25 } }, 1)
  t.equal(im.load(t.write("a.cf32", string.pack("<ffff", 0.5, -1, 0, 0.25))), expected)
  t.equal(im.load(t.write("a.cs16", string.pack("<i2i2i2i2", 16384, -32768, 0, 8192))), expected)
  t.equal(im.load(t.write("A.CS8", string.pack("i1i1i1i1", 64, -128, 0, 32))), expected)
  local like_a_pickle = im.load(t.write("a.cu8", "\128\2"))
  t.equal(like_a_pickle, im.array({ { 0.5 / 128, -125.5 / 128 } }, 1))
end)

t.test("every type of SigMF loads, with its channels apart", function()
  local packing = { f32 = "f", f64 = "d", i32 = "i4", i16 = "i2", u32 = "I4", u16 = "I2" }
  packing.i8, packing.u8 = "i1", "I1"
  for name, letters in pairs(packing) do
    local half = name:find("f") and 1 or 2 ^ (tonumber(name:sub(2)) - 1)
    local zero = name:find("u") and half or 0
    for suffix, order in pairs(name:find("8") and { [""] = "" } or { _le = "<", _be = ">" }) do
      local data = ""
      for _, part in ipairs { 0.5, -0.25, 0.125, 0, -0.5, 0.75, 0.25, -1 } do
        data = data .. string.pack(order .. letters, zero + part * half)
      end
      local global = '"core:num_channels": 2, "core:datatype": "%s' .. name .. suffix .. '"'
      local gap = name:find("u") and 0.75 / half or 0
      local complex = { { { 0.5, -0.25 }, { -0.5, 0.75 } }, { { 0.125, 0 }, { 0.25, -1 } } }
      t.near(im.load(sigmf("c", global:format("c"), data)), im.array(complex, 2), gap, name)
      sigmf("r", global:format("r"), data)
      local real = { { 0.5, 0.125, -0.5, 0.25 }, { -0.25, 0, 0.75, -1 } }
      t.near(im.load("r.sigmf-data"), im.array(real), gap, name)
    end
  end
end)

t.test("a SigMF dataset may have another name, a header and a trailer", function()
  t.write("other.bin", "head" .. string.pack("i1i1", 64, -64) .. "end")
  local path = sigmf(
    "named",
    '"core:datatype": "ci8", "core:dataset": "other.bin", "core:trailing_bytes": 3',
    "",
    '"captures": [{"core:sample_start": 0, "core:header_bytes": 4}]'
  )
  t.equal(im.load(path), im.array({ { 0.5, -0.5 } }, 1))
end)

t.test("sox's WAV files load, in any encoding", function()
  for _, encoding in ipairs { "-b 16", "-b 24", "-b 32 -e float", "-b 8" } do
    t.succeeds(("sox -D -r 8000 -c 2 -n %s a.wav synth 400s sine 1000 sine 250 vol 0.5"):format(encoding))
    local loaded = im.load("a.wav")
    t.equal(loaded.shape, { 2, 400 })
    for i = 0, 399, 7 do
      t.near(loaded[1][i + 1], 0.5 * math.sin(2 * math.pi * i / 8), 1 / 128, encoding)
      t.near(loaded[2][i + 1], 0.5 * math.sin(2 * math.pi * i / 32), 1 / 128, encoding)
    end
  end
end)

t.test("a file that is cut short says so", function()
  t.succeeds("sox -r 8000 -n -b 16 whole.wav synth 400s sine 1000")
  t.equal(t.warnings(function() im.load("whole.wav") end), "")
  local promise = '"annotations": [{"core:sample_start": 1, "core:sample_count": 2}]'
  for _, path in ipairs {
    t.write("cut.wav", t.read("whole.wav"):sub(1, -101)),
    t.write("cut.cs16", "123456"),
    sigmf("cut", '"core:datatype": "ci8"', "1234", promise),
  } do
    t.contains(t.warnings(function() im.load(path) end), path, "cut short")
  end
end)

t.test("bad files of samples are refused with the cause", function()
  local function refused(path, ...)
    t.fails(function() im.load(path) end, path, ...)
  end
  refused(t.write("empty.cf32", ""), "no samples")
  refused(t.write("nan.cf32", string.pack("<ffff", 0, 0, 0, 1 / 0)), "sample 2 is inf")
  refused(t.write("text.wav", "not a sound at all"), "no WAV file")
  refused(t.write("list.sigmf-meta", "[1]"), '"global"')
  refused(sigmf("a", '"core:datatype": "cf16_le"', "1234"), '"cf16_le" is not allowed')
  refused(sigmf("a", '"core:datatype": "ci16"', "1234"), '"ci16" is not allowed')
  refused(sigmf("a", '"core:sample_rate": 1', "1234"), "core:datatype is missing")
  refused(sigmf("a", '"core:datatype": "ci8", "core:num_channels": 0', "12"), "num_channels = 0")
  refused(sigmf("a", '"core:datatype": "ci8", "core:dataset": "../b"', "12"), "same folder")
  sigmf("a", '"core:datatype": "ci8"', "12")
  os.remove("a.sigmf-data")
  refused("a.sigmf-meta", "a.sigmf-data", "No such file")
  t.succeeds("truncate -s 40M long.cs8")
  refused("long.cs8", "20971520 samples", "im.receive")
end)
