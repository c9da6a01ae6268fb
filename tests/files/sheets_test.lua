-- Tables as people and spreadsheets save them.
local t = require "support"

local function utf16(text, format)
  local units = { string.pack(format, 0xfeff) }
  for _, code in utf8.codes(text) do
    units[#units + 1] = string.pack(format, code)
  end
  return table.concat(units)
end

local CURVE = "snr,ber\n0,0.125\n2.5,1e-05\n"

for name, content in pairs {
  plain = CURVE,
  ["a byte-order mark"] = "\239\187\191" .. CURVE,
  ["UTF-16"] = utf16(CURVE:gsub(",", "\t"), "<I2"),
  ["big-endian UTF-16"] = utf16(CURVE, ">I2"),
  CRLF = CURVE:gsub("\n", "\r\n"),
  ["old Mac line ends"] = CURVE:gsub("\n", "\r"),
  ["semicolons and decimal commas"] = "SNR;BER\n0;0,125\n2,5;1E-05\n",
  ["quoted decimal commas"] = 'SNR,BER\n0,"0,125"\n"2,5","1,00E-05"',
  ["spaces and units"] = "Eb/N0 (dB)   BER\n  0   0.125\n  2.5  1.0E-05\n",
  ["a title and empty rows"] = "Figure 5, 4 antennas,\n,\n\nEb/N0 [dB],Bit error rate\n0,0.125\n,\n\n2.5,1E-05\n\n",
  ["a row of units"] = "snr,ber\ndB,-\n0,0.125\n2.5,1e-5\n",
  ["a title of words and numbers"] = "Figure 5 with 4 antennas\nsnr ber\n0 0.125\n2.5 1e-5\n",
  ["no header"] = "0, 0.125\n2.5, 0.00001",
  ["swapped and extra columns"] = "BER,note,SNR_dB\n0.125,first one,0\n1e-5,,2.5\n",
  ["a comment for a header"] = "# snr ber\n0 0.125\n# halfway\n2.5 1e-5\n",
} do
  t.test("a curve with " .. name, function()
    local curve = im.load(t.write("curve.csv", content))[1]
    t.equal(
      { #curve, curve[1].snr, curve[1].ber, curve[2].snr, curve[2].ber },
      { 2, 0, 0.125, 2.5, 1e-5 }
    )
  end)
end

t.test("several BER columns are several curves", function()
  local result = im.load(t.write("two.csv", "snr;BER ML;BER MMSE\n0;0,1;0,2\n5;;0,05\n"))
  t.equal(
    { result[1].label, #result[1], result[2].label, result[2][2].ber },
    { "BER ML", 1, "BER MMSE", 0.05 }
  )
end)

t.test("what is ambiguous or wrong gets its cause and its line", function()
  for content, words in pairs {
    ["snr,ber\n0,0,125\n"] = { "line 2", "3 cells", "semicolons" },
    ["snr;ber\n0;0,1\n\n2.5;0,01\n"] = { "line 2", "line 4", "decimal mark" },
    ["snr,ber\n0,0.1\n5,n/a\n"] = { "line 3", '"ber"', '"n/a"' },
    ["snr,ber\nNaN,0.1\n5,0.01\n"] = { "line 2", '"NaN"' },
    ["snr,ber\n#DIV/0!,0.1\n5,0.01\n"] = { "line 2", '"#DIV/0!"' },
    ["snr,ber\n0,12\n"] = { "line 2", "ber = 12" },
    ["a,b,c\n0,0.1,0.2\n"] = { "line 2", "SNR and BER" },
    ["just words\n"] = { "no row of numbers" },
  } do
    t.fails(function() im.load(t.write("bad.csv", content)) end, "bad.csv", table.unpack(words))
  end
  t.fails(
    function() im.channel.load(t.write("c.csv", "delay (ns);power\n0;1\n1,090;1\n")) end,
    "line 3",
    "thousands"
  )
  t.fails(
    function() im.channel.load(t.write("c.csv", "delay,power\n0,0\n310,-3\n")) end,
    "line 1",
    "no unit"
  )
  t.fails(
    function() im.channel.load(t.write("c.csv", "delay,power\n0,3\n1,2\n")) end,
    "linear or in dB"
  )
end)

t.test("delay profiles take their units from the header or the options", function()
  for content, options in pairs {
    ["Delay (ns),Power (dB)\n0,0\n1500,-10\n"] = {},
    ["POWER_DB\tdelay_µs\n0\t0\n-10\t1,5\n"] = {},
    ["tap,delay,power\n,[us],[linear]\n1,0,1\n2,1.5,0.1\n"] = {},
    ["0 0\n1500 -10\n"] = { delay = "ns" },
  } do
    local channel = im.channel.load(t.write("c.csv", content), options)
    t.equal(channel.unit, "ns", content)
    t.near(im.array { channel.delays, channel.powers }, { { 0, 1500 }, { 1, 0.1 } }, 1e-12)
  end
end)

t.test("look-up tables load from 0, as IMToolkit's do, or from 1", function()
  for _, content in ipairs {
    "0 2\n1 3\n0 3\n1 2\n",
    "i1;i2\r\n1;3\r\n2;4\r\n1;4\r\n2;3",
    "bits,a,b\n00,1,3\n01,2,4\n10,1,4\n11,2,3\n",
  } do
    t.equal(tostring(im.lut.load(t.write("lut.txt", content))), tostring(im.lut.paper(4, 2)))
  end
  t.equal(im.lut.load(t.write("lut.txt", "0\n3\n"))[2], { 4 })
  t.fails(
    function() im.lut.load(t.write("lut.txt", "1 2\n2 3\n"), { n = 4 }) end,
    "from 0 or from 1",
    "base=0"
  )
  t.equal(im.lut.load("lut.txt", { n = 4, base = 0 })[2], { 3, 4 })
  t.fails(
    function() im.lut.load(t.write("lut.txt", "My table\n\n1 2\n2 1\n")) end,
    "line 4",
    "repeats row 1"
  )
end)

t.test("scripts saved on Windows run", function()
  local source = "-- é\r\nprint('é' ..\r\n  1)\r\n"
  for _, content in ipairs { "\239\187\191" .. source, utf16(source, "<I2") } do
    t.equal(t.run(content), "é1\n")
    t.equal(t.succeeds(t.program .. " -e 'dofile(\"script.lua\")'"), "é1\n")
  end
end)

t.test("a delay means the same in every unit", function()
  local function response(channel)
    return im.link { channel = channel }:frame { snr = 0 }:run("channel").response
  end
  local expected = response(im.channel { delays_ns = { 0, 2000 }, powers_db = { 0, -3 } })
  for unit, delay in pairs { ns = "2000", us = "2", ms = "0.002", s = "2e-6" } do
    local path = t.write("units.csv", ("delay (%s),power (dB)\n0,0\n%s,-3\n"):format(unit, delay))
    t.near(response(im.channel.load(path)), expected, 1e-9, unit)
  end
end)
