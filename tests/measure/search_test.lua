-- The search for a required SNR, on curves whose crossing is known. Errors are drawn here, so that
-- thousands of searches take seconds. required_test.lua has real links.
local t = require "support"
local search = require "imlab.measure.required.search"

local BITS = 1024

local function normal() return math.sqrt(2) * t.normal()[1] end

local function poisson(mean)
  if mean > 200 then return math.floor(mean + math.sqrt(mean) * normal() + 0.5) end
  local count, sum = -1, 0
  repeat
    count, sum = count + 1, sum - math.log(1 - math.random())
  until sum > mean
  return count
end

--- Each failing frame has a burst of errors whose size is exponential, with a mean of `burst`.
local function add_frames(p, frames, fer, burst)
  local failing = math.min(
    frames,
    fer < 0.05 and poisson(frames * fer)
      or math.max(
        0,
        math.floor(frames * fer + math.sqrt(frames * fer * (1 - fer)) * normal() + 0.5)
      )
  )
  p.frames, p.frame_errors = p.frames + frames, p.frame_errors + failing
  if failing > 300 then
    p.errors = p.errors + burst * (failing + math.sqrt(failing) * normal())
    p.squares = p.squares + 2 * burst ^ 2 * failing
  end
  for _ = 1, failing > 300 and 0 or failing do
    local size = -burst * math.log(1 - math.random())
    p.errors, p.squares = p.errors + size, p.squares + size ^ 2
  end
end

local function simulate(p, case)
  p.frames, p.frame_errors, p.errors, p.squares = 0, 0, 0, 0
  local budget, fer = p.rule.frames or p.rule.max_frames, case.fer(p.snr)
  repeat
    add_frames(
      p,
      math.min(budget - p.frames, p.rule.frames or math.max(32, p.frames // 4)),
      fer,
      case.burst
    )
  until p.frames == budget or p.frame_errors >= 20
  p.bits = p.frames * BITS
  p.ber, p.is_done = p.errors / p.bits, true
end

local function run(case)
  local subject =
    { bits = BITS, is_coded = true, draws = 0, split_below = 0, max_frames = case.max_frames }
  local probes, step = {}
  repeat
    step = search.next(probes, case.target, subject)
    for _, p in ipairs(step.probes or {}) do
      simulate(p, case)
      probes[#probes + 1] = p
    end
  until not step.probes
  return step, probes
end

local function crossing(case)
  local fer, low, high = case.target.fer or case.target.ber * BITS / case.burst, -100, 200
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if case.fer(middle) > fer then
      low = middle
    else
      high = middle
    end
  end
  return low
end

local function fading(diversity, floor)
  return function(snr) return math.min(1, (floor or 0) + (1 + 10 ^ (snr / 10)) ^ -diversity) end
end

--- Much like the tail of a Gaussian, which has fallen to 1e-3 at three widths past the middle.
local function waterfall(middle, width)
  return function(snr)
    local z = (snr - middle) / width
    local tail = 0.5 * math.exp(-0.717 * math.abs(z) - 0.416 * z * z)
    return z > 0 and tail or 1 - tail
  end
end

local CASES = {
  ["a diversity of 1"] = { fer = fading(1), burst = 400, target = { ber = 1e-4, within = 0.1 } },
  ["a diversity of 8"] = { fer = fading(8), burst = 400, target = { ber = 1e-5, within = 0.1 } },
  ["a wide interval"] = { fer = fading(2), burst = 400, target = { fer = 1e-2, within = 1 } },
  ["a waterfall"] = {
    fer = waterfall(1.3, 0.15),
    burst = 100,
    target = { ber = 1e-5, within = 0.1 },
  },
  ["a cliff below 0 dB"] = {
    fer = waterfall(-7.7, 0.02),
    burst = 100,
    target = { fer = 1e-2, within = 0.1 },
  },
  ["a waterfall's top"] = {
    fer = waterfall(23, 0.2),
    burst = 100,
    target = { fer = 0.5, within = 0.1 },
  },
  ["a floor a little lower"] = {
    fer = fading(1, 7e-4),
    burst = 400,
    target = { fer = 1e-3, within = 0.3 },
  },
}

for _, name in ipairs(require("imlab.util.check").sorted_keys(CASES)) do
  t.test("the interval holds the crossing 19 times in 20, on " .. name, function()
    local case, runs, held = CASES[name], t.sanitized and 400 or 1000, 0
    local truth, frames, near = crossing(case), 0, 0
    for _ = 1, runs do
      local step, probes = run(case)
      local answer = assert(step.answer, step.reason)
      t.equal(step.stop, "within")
      assert(
        math.max(answer.snr_high - answer.snr, answer.snr - answer.snr_low) <= case.target.within
      )
      held = held + (answer.snr_low <= truth and truth <= answer.snr_high and 1 or 0)
      for _, p in ipairs(probes) do
        frames = frames + p.frames
        near = near
          + (math.abs(math.log(case.fer(p.snr) / case.fer(truth))) < 1.5 and p.frames or 0)
      end
    end
    -- With few events, the allowance for the curve's bend makes the interval wider than it need be.
    local slack = 3 * math.sqrt(0.95 * 0.05 / runs)
    assert(held / runs > 0.95 - slack, held / runs)
    assert(held / runs < 0.95 + slack or frames / runs * case.fer(truth) < 500, held / runs)
    assert(near > frames / 2)
  end)
end

t.test("a floor above the target is never taken for a crossing", function()
  for _, floor in ipairs { 0.3, 1e-2, 2e-3, 1.2e-3 } do
    for _ = 1, 200 do
      local step =
        run { fer = fading(2, floor), burst = 400, target = { fer = 1e-3, within = 0.1 } }
      assert(not step.answer, floor)
      t.near(math.log(tonumber(step.reason:match("has a floor near ([^,]+)")) / floor), 0, 0.6)
    end
  end
end)

t.test("a search on a floor that is the target itself ends, and claims no precision", function()
  for _ = 1, 30 do
    assert(
      run { fer = fading(2, 1e-3), burst = 400, target = { fer = 1e-3, within = 0.1 } }.stop
        ~= "within"
    )
  end
end)

t.test("max_frames is kept, and gives a wider interval or none", function()
  local case =
    { fer = fading(1), burst = 400, target = { fer = 1e-2, within = 0.1 }, max_frames = 1e5 }
  local step, probes = run(case)
  assert(search.frames_of(probes) <= 1e5 and step.answer.snr_high - step.answer.snr_low > 0.2)
  t.equal(step.stop, "max_frames")
  case.max_frames = 100
  t.contains(run(case).reason, "max_frames")
end)
