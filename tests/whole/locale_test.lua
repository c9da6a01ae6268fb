-- After os.setlocale in German, with its decimal comma, and in Turkish, where I is not i.
local t = require "support"

local WORK = [[
  local link = im.link{corr_tx=0.25, nfft=64, channel=im.channel{powers={0.75, 0.25}}}
  local gain, Scale = 0.5, 1.5
  im.detector("mine", function(y, h, n0) return link:detect{y=y, h=h, n0=n0 * gain * Scale} end)
  local r = im.sweep{link, link:with{detector="mine"}, snr={0.5, 2.5}, frames=4, save=arg[1] .. ".json"}
  for _, curve in ipairs(r) do
    for _, point in ipairs(curve) do point.seconds = 0.5 end
  end
  for _, extension in ipairs{".csv", ".mat"} do
    r:save(arg[1] .. extension)
    assert(im.load(arg[1] .. extension)[1][2].ber == r[1][2].ber)
  end
  link:frame{snr=2.5}:set{noise=0}:run():save(arg[1] .. ".lua")
  assert(dofile(arg[1] .. ".lua").snr == 2.5)
  r:plot{file=arg[1] .. ".svg"}
  r:plot{file=arg[1] .. ".pdf"}
  assert(im.load("point.csv")[1][1].ber == 0.125 and im.load("comma.csv")[1][1].ber == 0.125)
  assert(im.channel.load("profile.csv"))
  pcall(im.load, "missing.csv")
  print(("%.1f"):format(0.5))]]

t.write("point.csv", "SNR,BIT ERROR RATE,FER\n0.5,0.125,0.5\n")
t.write("comma.csv", "SNR;BER\n0,5;0,125\n")
t.write("profile.csv", "delay (us),power (dB)\n0,0\n0.5,-1.5\n")
t.write("work.lua", 'assert(os.setlocale(""))\n' .. WORK)

--- glibc's newlocale leaks its copy of LOCPATH.
local function work(locale, name)
  return (
    t.succeeds(
      ("ASAN_OPTIONS=detect_leaks=0 LOCPATH=$PWD LC_ALL=%s %s --quiet work.lua %s"):format(
        locale,
        t.program,
        name
      )
    )
  )
end

t.contains(work("C", "plain"), "\n0.5\n")

for _, locale in ipairs { "de_DE", "tr_TR" } do
  t.test(
    "files and plots are the same in " .. locale .. ", and the script keeps its locale",
    function()
      t.succeeds(("localedef -i %s -f UTF-8 ./%s"):format(locale, locale))
      t.contains(work(locale, locale), "\n0,5\n")
      for _, extension in ipairs { ".csv", ".lua", ".svg" } do
        t.equal(t.read(locale .. extension), t.read("plain" .. extension), extension)
      end
      work(locale, "plain") -- resumes what another locale saved
    end
  )
end
