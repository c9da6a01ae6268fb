-- Whatever the registries list is tested here without being named.
local t = require "support"
local native = require "imlab.native"
local complete = require "imlab.workbench.complete"

local choices = {}
for _, parameter in ipairs(native.parameters) do
  choices[parameter.key] = parameter.choices
end

--- The links that a scheme allows among all detectors, with two antennas or else one. Each detector
--- goes uncoded, and with one of the codes in turn.
local function links_of(scheme)
  local links = {}
  for i, detector in ipairs(choices.detector) do
    for _, code in ipairs { "none", choices.code[2 + (i + #scheme) % (#choices.code - 1)] } do
      local parameters = { scheme = scheme, detector = detector, code = code, nfft = 32 }
      local allowed, link = pcall(im.link, parameters)
      if not allowed then
        t.contains(link, detector, "; use ")
        parameters.tx = 1
        allowed, link = pcall(im.link, parameters)
      end
      links[#links + 1] = allowed and link or nil
    end
  end
  return links
end

local served = {}

for _, scheme in ipairs(choices.scheme) do
  t.test(
    scheme .. " makes no errors without noise, and the same in both engines with it",
    function()
      local links = links_of(scheme)
      assert(links[1], "no detector serves it")
      for _, link in ipairs(links) do
        served[link.detector] = true
        local fast = im.sweep { link, snr = { -5, 120 }, frames = 4 }
        t.equal(
          t.counts(fast),
          t.counts(im.sweep { link, snr = { -5, 120 }, frames = 4, engine = "reference" })
        )
        assert(fast[1][1].errors > 0 and fast[1][2].errors == 0, link.label)
      end
    end
  )

  t.test(scheme .. " steps, explains and saves, at the energy that its Eb/N0 counts", function()
    for _, link in ipairs(links_of(scheme)) do
      local frame = link:frame { snr = 0 }
      for _, stage in ipairs(frame.stages) do
        assert(tostring(frame:step()):find(stage .. "\n  %u"), stage)
      end
      t.contains(frame:explain(1, 1), link.detector)
      frame:save("frame.lua")
      t.equal(dofile("frame.lua").decided_bits, frame.decided_bits)
    end
    local link = links_of(scheme)[1]:with { nfft = 4096, cp = 0, taps = 1 }
    local energy = link:frame { snr = 0 }:run().subcarriers:abs2():sum()
    t.near(energy / link.bits_per_frame / link:n0(0), 1, 0.05)
  end)
end

for _, estimator in ipairs(choices.estimator) do
  t.test(estimator .. " tells the detector its true error, and both engines agree on it", function()
    local link = im.link { scheme = "vblast", mod = "qpsk", nfft = 128, estimator = estimator }
    local measured, told = 0, 0
    for index = 1, 40 do
      local frame = link:frame { snr = 5, index = index }:run("deinterleave")
      local y, h, x = frame.y, frame.h, frame.x
      for g = 1, link.subblocks do
        local gains = h[g][1][1]
        measured = measured + (y[g][1][1] - gains[1] * x[1][g][1] - gains[2] * x[2][g][1]):abs2()
        told = told + frame.detector_n0
      end
    end
    t.near(measured / told, 1, 0.06)
    t.equal(
      t.counts(im.sweep { link, snr = 5, frames = 4 }),
      t.counts(im.sweep { link, snr = 5, frames = 4, engine = "reference" })
    )
  end)
end

t.test("every detector serves some scheme", function()
  for _, detector in ipairs(choices.detector) do
    assert(served[detector], detector)
  end
end)

t.test("help lists every entry, and the prompt completes it", function()
  for topic, names in pairs {
    scheme = choices.scheme,
    detector = choices.detector,
    code = choices.code,
    estimator = choices.estimator,
    stages = native.stages,
  } do
    local listed = t.succeeds(("%s -e 'help(%q)'"):format(t.program, topic))
    local before = topic == "stages" and 'run("' or ('set{%s="'):format(topic)
    for _, name in ipairs(names) do
      t.contains(listed, name)
      t.contains(table.concat(complete(before, name:sub(1, 1)), " "), name)
    end
  end
end)

t.test("every stage runs on some link, and the TUI can show it", function()
  local link = im.link {
    nfft = 32,
    code = choices.code[2],
    estimator = "ls",
    cfo = 100,
    backoff = 3,
    waveform = "dft-s",
    tx_stage = im.stage("same", function(x) return x end),
    rx_stage = "same",
  }
  local radio, frames = link:with { cfo = 0 }, {}
  radio:transmit("frames.cf32", { frames = 1 })
  for _, frame in ipairs { im.receive("frames.cf32", radio):frame(1), link:frame { snr = 10 } } do
    for _, name in ipairs(frame:run().stages) do
      frames[name] = frame
    end
  end
  for _, name in ipairs(native.stages) do
    local view = native.stage_kinds[name].view
    assert(frames[name], name)
    assert(view:find("_words$") or require("imlab.plot.signals").figure(frames[name], view), name)
  end
end)
