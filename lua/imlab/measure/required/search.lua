-- The next step in the search for one link's required SNR. It depends only on the probes so far, so
-- a search that was stopped goes on as if it had not been.
local bracket = require "imlab.measure.required.bracket"
local fit = require "imlab.measure.required.fit"
local probe = require "imlab.measure.required.probe"
local text = require "imlab.util.text"

local search = {}

--- The events of the first pair, and the most by which a pair multiplies those before it.
search.FIRST_EVENTS = 60
local GROWTH = 5

--- A pair's probes lie so many standard deviations of the level from the target, which gives the
--- slope to a fifth. They lie no further from it than so many dB.
local SPREAD, WIDEST_HALF = 5, 5

local ROUGH_EVENTS, FEWEST_FRAMES, MOST_FRAMES, MOST_PROBES = 20, 32, 1e15, 120

--- Close to a floor the curve is so flat that no number of frames would do. The search gives up
--- where it would need more events than a slope of this many ln(rate) a dB does.
local FLATTEST_SLOPE, EVENTS_ON_A_FLOOR = 0.02, 5000

--- Splitting is cheaper than counting where a subblock is wrong more rarely than this.
search.RARE_SUBBLOCK = 5e-5

---@class Subject what the search needs to know of a link
---@field bits integer in a frame
---@field is_coded boolean
---@field draws integer of a user's channel, or 0
---@field split_below number the BER under which its probes may use splitting
---@field max_frames integer?

---@class Answer
---@field snr number
---@field snr_low number
---@field snr_high number

---@class SearchStep
---@field probes Probe[]? to simulate next; without them the search has ended
---@field answer Answer? as it stands
---@field stop string? why it has ended with an answer
---@field reason string? why it has ended without one

---@param frames number
---@param subject Subject
---@return integer
local function whole_frames(frames, subject)
  local each = math.max(1, subject.draws) -- so that all draws weigh alike
  return math.ceil(math.min(MOST_FRAMES, math.max(FEWEST_FRAMES, frames)) / each) * each
end

--- A probe that gets about so many events where ln(rate) is `level`.
---@param snr number
---@param level number
---@param events number
---@param like Reading[] with bursts of the same size
---@param subject Subject
---@return Probe
local function sized_probe(snr, level, events, like, subject)
  snr = math.max(-100, math.min(300, snr))
  if math.exp(level) < subject.split_below then
    return { snr = snr, rule = { precision = 1.96 / math.sqrt(events) }, may_split = true }
  end
  local cost = 0
  for _, reading in ipairs(like) do
    local frames = reading.probe.frames
    cost = cost + (frames and frames / reading.exposure or 2 / subject.bits) / #like
  end
  return { snr = snr, rule = { frames = whole_frames(events * cost / math.exp(level), subject) } }
end

--- It ends early where errors are common. Its budget is for bursts as large as a whole frame's errors.
---@param guess Guess
---@param errors_a_failure number over the trials of a frame
---@param subject Subject
---@return Probe
local function rough_probe(guess, errors_a_failure, subject)
  local rate = math.exp(guess.level)
  if rate < subject.split_below then
    return { snr = guess.snr, rule = { precision = 1 }, may_split = true }
  end
  local frames = ROUGH_EVENTS * errors_a_failure / rate
  local rule = { frame_errors = 12, precision = 0.6, max_frames = whole_frames(frames, subject) }
  return { snr = guess.snr, rule = rule }
end

---@class Aim of a pair of probes
---@field snr number
---@field slope number
---@field events number of this pair
---@field total number of events that the level will then rest on
---@field like Reading[]

---@param aim Aim
---@param level number
---@param subject Subject
---@return Probe[]
local function pair_of_probes(aim, level, subject)
  local half, both = math.min(SPREAD / math.sqrt(aim.total) / aim.slope, WIDEST_HALF), {}
  for i, side in ipairs { -1, 1 } do
    local snr, expected = aim.snr + side * half, level - side * half * aim.slope
    both[i] = sized_probe(snr, expected, aim.events / 2, aim.like, subject)
    both[i].slope = aim.slope
  end
  return both
end

--- Where the curve is flat: the verdict, more frames to reach one, or nothing if the floor is lower.
---@param top Reading
---@param target Target
---@param subject Subject
---@return SearchStep?
local function on_a_floor(top, target, subject)
  local rate, metric = probe.rate_of(target)
  local above = (top.level - probe.level_of(rate, metric)) * math.sqrt(top.events)
  local height = metric == "fer" and top.probe.frame_errors / top.probe.frames or top.probe.ber
  local floor = ("its %s has a floor near %s"):format(metric:upper(), text.number(height, 2))
  if above < -3 then return nil end
  if above > 3 and top.events >= 3 * ROUGH_EVENTS or height == 1 then return { reason = floor } end
  if top.events > EVENTS_ON_A_FLOOR then return { reason = floor .. ", too near the target" } end
  local events = GROWTH * math.max(top.events, ROUGH_EVENTS)
  return { probes = { sized_probe(top.snr, top.level, events, { top }, subject) } }
end

--- A user's draws are a sample of channels, whose error no number of frames lessens.
---@param reading Reading
---@param metric "ber"|"fer"
---@return number
local function variance_of_draws(reading, metric)
  local p = reading.probe
  local rise =
    math.log(metric == "ber" and p.ber_high / p.ber or p.fer_high * p.frames / p.frame_errors)
  return math.max(0, (rise / 1.96) ^ 2 - 1 / reading.events)
end

--- The events of the next pair, in equal steps toward those that are needed.
---@param spent number
---@param missing number
---@return number
local function events_to_add(spent, missing)
  missing = math.max(missing, 0.05 * spent, search.FIRST_EVENTS)
  local steps = math.max(0, math.ceil(math.log(missing / (GROWTH * spent), GROWTH)))
  return math.max(missing / GROWTH ^ steps, math.min(missing, spent))
end

--- The slope to plan with: the pairs' own, but near the rough one while they say little.
---@param line Fit
---@param rough number
---@param latest number
---@return number
local function planning_slope(line, rough, latest)
  local trust = 1 / (1 + line.slope_variance / (0.5 * rough) ^ 2)
  return math.max(trust * line.slope + (1 - trust) * rough, latest / 3, FLATTEST_SLOPE / 2)
end

--- The answer as it stands, and the events that the level needs in all, or none if it has enough.
---@param line Fit
---@param slope number to plan with
---@param of_draws number a variance that frames cannot lessen
---@param within number
---@return Answer?
---@return number?
local function judge(line, slope, of_draws, within)
  local needed, have = (2 / (slope * within)) ^ 2, 1 / line.variance
  local snr, low, high = fit.crossing(line, of_draws)
  if not snr then return nil, math.max(needed, have + 2 * line.events) end
  local _, own_low, own_high = fit.crossing(line)
  local excess = math.max(own_high - snr, snr - own_low) / within
  local is_met = (excess <= 1 or have >= 10 / of_draws)
    and line.events >= 0.75 * search.FIRST_EVENTS
  return { snr = snr, snr_low = low, snr_high = high },
    not is_met and math.min(have * excess ^ 2, 2 * needed, 10 / of_draws) or nil
end

--- After a pair that lies clearly to one side of the target, the next goes there with no more
--- frames. Otherwise it comes closer, with more.
---@param last Pair
---@param line Fit
---@param slope number
---@param needed number
---@return Aim
local function aim_after(last, line, slope, needed)
  local have, aim = 1 / line.variance, { slope = slope, like = last }
  local move, reach = line.snr + line.offset / slope - last.snr, 4 * last.half
  if math.abs(last.offset) > math.max(math.abs(last.fall), 4 * math.sqrt(last.variance)) then
    aim.events = math.max(last.events, search.FIRST_EVENTS)
    aim.total, move, reach = aim.events, last.offset / slope, math.max(reach, 2 * WIDEST_HALF)
  else
    -- While the slope is rough, so is what is needed, and too many frames cannot be taken back.
    aim.events = events_to_add(line.events, (have < needed / 2 and 0.8 or 1.03) * needed - have)
    aim.total = have + aim.events
  end
  aim.snr = last.snr + math.max(-reach, math.min(reach, move))
  return aim
end

--- The step after a pair that was near the target.
---@param all Pair[]
---@param target Target
---@param subject Subject
---@return SearchStep
local function refine(all, target, subject)
  local rate, metric = probe.rate_of(target)
  local last, by_frames = all[#all], metric == "fer" or subject.is_coded
  local first, latest = all[1][1].probe.slope or 0, last[1].probe.slope or 0
  local slope = planning_slope(fit.line(all, by_frames, latest), first, latest)
  local line = fit.line(all, by_frames, slope)
  local of_draws = subject.draws > 1 and variance_of_draws(last[1], metric) or 0
  local answer, needed = judge(line, slope, of_draws, target.within)
  local is_far = answer and math.abs(answer.snr - line.snr) > 4 * math.max(last.half, target.within)
  if answer and not needed and not is_far then
    local reach = math.max(answer.snr_high - answer.snr, answer.snr - answer.snr_low)
    return { answer = answer, stop = reach <= target.within and "within" or "draws" }
  end
  local step = { answer = not is_far and answer or nil }
  if line.events > (2 / (FLATTEST_SLOPE * target.within)) ^ 2 + EVENTS_ON_A_FLOOR then
    step.stop, step.reason = "flat", "its curve is too flat near the target, as on a floor"
  else
    local aim = aim_after(last, line, slope, needed or 0)
    step.probes = pair_of_probes(aim, probe.level_of(rate, metric), subject)
  end
  return step
end

--- The reading with several events that lies nearest to a level.
---@param readings Reading[]
---@param level number
---@return Reading
local function nearest(readings, level)
  local best, least = readings[1], math.huge
  for _, reading in ipairs(readings) do
    local distance = math.abs(reading.level - level) + 10 / (reading.events + 1e-9)
    if distance < least then
      best, least = reading, distance
    end
  end
  return best
end

---@param probes Probe[]
---@param target Target
---@param subject Subject
---@return SearchStep
local function choose(probes, target, subject)
  local rate, metric = probe.rate_of(target)
  local readings = probe.read_all(probes, metric)
  local level, top, last =
    probe.level_of(rate, metric), bracket.floor(readings), readings[#readings]
  local verdict = top and on_a_floor(top, target, subject)
  if verdict then return verdict end
  if last and last.probe.runs and last.events == 0 and last.probe.ber_high > rate then
    return {
      reason = ("splitting cannot reach %.0f dB, where the noise is too weak"):format(last.snr),
    }
  end
  local guess, all =
    bracket.guess(readings, level, rate < subject.split_below), fit.pairs(readings, level)
  if not guess then return { reason = "it is below the target at any SNR" } end
  if all[1] then return refine(all, target, subject) end
  if not guess.is_near then
    local errors_a_failure = metric == "ber" and probe.usual_burst(probes) / subject.bits or 1
    return { probes = { rough_probe(guess, errors_a_failure, subject) } }
  end
  local events = search.FIRST_EVENTS
  local aim = {
    snr = guess.snr,
    slope = guess.slope,
    events = events,
    total = events,
    like = { nearest(readings, level) },
  }
  return { probes = pair_of_probes(aim, level, subject) }
end

---@param probes Probe[]
---@return integer
function search.frames_of(probes)
  local frames = 0
  for _, p in ipairs(probes) do
    frames = frames + (p.frames or p.trial_frames or 0)
  end
  return frames
end

--- Cuts a step's probes to what is left of max_frames. Returns whether enough is.
---@param wanted Probe[]
---@param left number
---@param subject Subject
---@return boolean
local function fit_budget(wanted, left, subject)
  local asked, each = 0, math.max(1, subject.draws)
  for _, p in ipairs(wanted) do
    asked = asked + (p.rule.frames or p.rule.max_frames or 0)
  end
  for _, p in ipairs(asked > left and wanted or {}) do
    local key = p.rule.frames and "frames" or "max_frames"
    p.rule[key] = math.floor(p.rule[key] * left / asked / each) * each
    if p.rule[key] < FEWEST_FRAMES or left < asked / GROWTH then return false end
  end
  return true
end

--- Probes that are not done have no say.
---@param probes Probe[]
---@param target Target
---@param subject Subject
---@return SearchStep
function search.next(probes, target, subject)
  local step = choose(probes, target, subject)
  local left = (subject.max_frames or math.huge) - search.frames_of(probes)
  if step.probes and not fit_budget(step.probes, left, subject) then
    step.probes, step.stop, step.reason =
      nil, "max_frames", "max_frames ran out before it was found"
  elseif step.probes and #probes >= MOST_PROBES then
    step.probes, step.stop, step.reason =
      nil, "flat", "its curve does not fall steadily through the target"
  end
  if step.answer then step.reason = nil end
  return step
end

return search
