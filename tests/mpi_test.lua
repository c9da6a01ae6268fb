-- With real ranks.
local t = require "support"

local function mpirun(ranks, source)
  return t.shell(
    (
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
      .. "timeout 100 mpirun --oversubscribe -n %d %s --quiet %s"
    ):format(ranks, t.program, t.write("job.lua", source))
  )
end

local SCRIPT = ([[
  package.path = %q
  local link = im.link{nfft=128}
  im.detector("relay", function(y, h, n0) return link:detect{y=y, h=h, n0=n0} end)
  local first = im.sweep{link, link:with{detector="ml"}, snr=im.range(0, 30, 5), min_ber=1e-4,
    save="run" .. im.ranks .. ".json"}
  local second = im.sweep{link:with{detector="relay"}, link,
    snr=im.load("run" .. im.ranks .. ".json")[1][2].snr, frames=40}
  if im.rank == 0 then second:save("second.csv") end
  print(require("support").counts(first), require("support").counts(second))
  print(("%%a"):format(im.rate(link, {0, 5}, {frames=2000})[2].rate))
]]):format(package.path)

t.test("ranks give the counts of one process, and only rank 0 prints", function()
  local alone = t.run(SCRIPT, "--quiet")
  t.contains(alone, "precision")
  for _, ranks in ipairs { 2, 5 } do
    t.equal({ mpirun(ranks, SCRIPT) }, { alone, "", 0 })
  end
end)

t.test("the other ranks really do part of the work", function()
  mpirun(
    2,
    [[local calls = 0
    im.detector("count", function() calls = calls + 1 return {bits={"0000", "0000"}} end)
    im.sweep{im.link{detector="count"}, snr=0, frames=2000}
    io.open("calls" .. im.rank, "w"):write(calls):close()]]
  )
  local calls = { tonumber(t.read("calls0")), tonumber(t.read("calls1")) }
  assert(calls[1] > 0 and calls[2] > 0)
  t.equal(calls[1] + calls[2], 2000 * 128)
end)

for name, source in pairs {
  ["before a sweep"] = [[if im.rank == 1 then error("only here") end im.sweep{im.link{}, snr=0}]],
  ["inside a sweep"] = [[im.detector("d", function() assert(im.rank == 0, "only here")
    return {bits={"0000", "0000"}} end)
    pcall(im.sweep, {im.link{detector="d"}, snr=0, frames=1e9})]],
} do
  t.test("an error on one rank " .. name .. " ends the job with its message", function()
    local _, errors, status = mpirun(2, source)
    t.contains(errors, "rank 1", "only here")
    t.equal(status, 1)
  end)
end

t.test("ranks that part ways are stopped", function()
  for _, source in ipairs {
    "im.sweep{im.link{}, snr=im.rank}",
    "im.sweep{im.link{taps=1 + im.rank}, snr=0}",
    "im.sweep{im.link{channel=im.channel{powers={1, 1 + im.rank}}}, snr=0}",
    "im.sweep{im.link{lut={{1, 2}, {3 - im.rank, 4}}}, snr=0}",
    "if im.rank == 0 then im.sweep{im.link{}, snr=0} end",
  } do
    local _, errors, status = mpirun(2, source)
    t.contains(errors, "left rank 0's path")
    t.equal(status, 1)
  end
end)
