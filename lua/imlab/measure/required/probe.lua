-- A probe is one simulated point of the search for a required SNR. Each has draws of its own, so
-- their errors are independent and all their frames count toward the answer.
local probe = {}

---@class Target
---@field ber number? one of these two
---@field fer number?
---@field within number the half-width that the interval should have, in dB

---@class Probe
---@field snr number
---@field rule table its stop rule
---@field may_split boolean?
---@field slope number? that was expected, if it is one of a pair on both sides of the estimate
---@field is_done boolean?
---@field frames integer? these are counts as a point has them, once it has begun
---@field bits integer
---@field errors integer
---@field squares number
---@field frame_errors integer
---@field runs integer? of splitting, in the place of the counts
---@field run_bers number
---@field run_squares number
---@field trial_frames integer?
---@field ber number
---@field ber_low number
---@field ber_high number
---@field fer_low number
---@field fer_high number
---@field seconds number?
---@field by_run integer[]?
---@field warning string?

--- The numbers of a point that a probe keeps, from which its simulation can go on.
probe.NUMBERS = {}
for key in
  ([[frames bits errors squares frame_errors word_errors ber ber_low ber_high fer_low fer_high seconds
  runs run_bers run_squares run_sers run_ser_squares run_nested trial_frames trial_failures]]):gmatch(
    "%S+"
  )
do
  probe.NUMBERS[#probe.NUMBERS + 1] = key
end

---@param target Target
---@return number rate
---@return "ber"|"fer"
function probe.rate_of(target) return target.ber or target.fer or 0, target.ber and "ber" or "fer" end

--- The scale on which a curve is nearly straight: ln of the BER, or for a FER of p that of
--- -ln(1 - p), which is p while that is small but has no ceiling.
---@param rate number
---@param metric "ber"|"fer"
---@return number
function probe.level_of(rate, metric)
  return math.log(metric == "fer" and -math.log(1 - rate) or rate)
end

--- What a finished probe says, as a Poisson count with the same mean and variance.
---@class Reading
---@field snr number
---@field events number that count
---@field exposure number the events that it would have at a level of 0
---@field level number with half an event added, which removes the bias of the logarithm
---@field probe Probe

--- An upper limit is taken for no events where three were expected.
---@param p Probe
---@return number events
---@return number exposure
local function count_runs(p)
  if p.ber == 0 then return 0, 3 / p.ber_high end
  local runs = p.runs --[[@as integer]]
  local variance = (p.run_squares - p.run_bers ^ 2 / runs) * runs / math.max(1, runs - 1)
  local events = p.run_bers ^ 2 / math.max(variance, 0.04 * p.ber ^ 2 * runs)
  return events, events / p.ber
end

---@param p Probe
---@return number events
---@return number exposure
local function count_frames(p)
  local frames = p.frames --[[@as integer]]
  if p.frame_errors == 0 then return 0, frames end
  local fer = math.min(p.frame_errors, frames - 0.5) / frames
  local rate = -math.log(1 - fer)
  local events = frames * (1 - fer) * rate ^ 2 / fer
  return events, events / rate
end

--- Bit errors come in bursts, and a count of them is worth as many events as it has bursts.
---@param p Probe
---@param usual_burst number for a probe with too few errors to show its own
---@return number events
---@return number exposure
local function count_bits(p, usual_burst)
  local frames, errors =
    p.frames, --[[@as integer]]
    p.errors
  local variance = (p.squares - errors ^ 2 / frames) * frames / math.max(1, frames - 1)
  local burst = math.max(variance, errors * (1 - errors / p.bits), 1) / math.max(1, errors)
  if p.frame_errors < 5 then burst = math.max(burst, usual_burst) end
  return errors / burst, p.bits / burst
end

--- The mean errors of a failing frame, in the counted probe at the highest SNR that has several.
---@param probes Probe[]
---@return number
function probe.usual_burst(probes)
  local snr, burst = -math.huge, 1
  for _, p in ipairs(probes) do
    if p.is_done and not p.runs and p.frame_errors >= 5 and p.snr > snr then
      snr, burst = p.snr, p.errors / p.frame_errors
    end
  end
  return burst
end

--- The readings of all finished probes, in their order.
---@param probes Probe[]
---@param metric "ber"|"fer"
---@return Reading[]
function probe.read_all(probes, metric)
  local readings, burst = {}, probe.usual_burst(probes)
  for _, p in ipairs(probes) do
    if p.is_done then
      local count = p.runs and count_runs or metric == "fer" and count_frames or count_bits
      local events, exposure = count(p, burst)
      local level = math.log((events + 0.5) / exposure)
      readings[#readings + 1] =
        { snr = p.snr, events = events, exposure = exposure, level = level, probe = p }
    end
  end
  return readings
end

return probe
