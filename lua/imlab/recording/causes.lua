-- Why a recording shows no frame. Short searches under other assumptions tell most causes apart.
local native = require "imlab.native"
local band = require "imlab.recording.band"
local occupancy = require "imlab.recording.occupancy"
local text = require "imlab.util.text"

--- A trial searches so many frames to each side of the loudest place.
local TRIAL_FRAMES = 3

--- Those of sound cards, and those at which software radios are often run.
local USUAL_RATES = { 8e3, 16e3, 22050, 32e3, 44100, 48e3, 96e3, 192e3, 250e3, 1e6, 1.024e6 }
text.append(USUAL_RATES, { 2e6, 2.048e6, 2.4e6, 2.5e6, 4e6, 5e6, 8e6, 10e6, 20e6, 25e6, 30.72e6 })

---@class Trial
---@field rate number in Hz
---@field carrier number in turns a sample
---@field is_swapped boolean

---@param stranger Stranger
---@param seed integer
---@return string?
local function of_stranger(stranger, seed)
  if stranger.version > native.preamble_version then
    local words = "its preambles are of version %d, and this imlab knows %d; use a newer one"
    return words:format(stranger.version, native.preamble_version)
  elseif not stranger.has_link then
    return "its frames are those of another link; use the transmitter's, in which you may change "
      .. "the channel and the receiver, but not what is sent"
  elseif not stranger.has_seed then
    local words = "its frames are not those of seed = %d; give the transmitter's seed, which is %d "
      .. "unless it is above 65535"
    return words:format(seed, stranger.seed_check)
  end
  return nil
end

--- The given rate first. The others must fit the width of the band, where that shows.
---@param source Source
---@param link Link
---@param seen Occupancy
---@return number[]
local function rates_to_try(source, link, seen)
  local all, rates, known = text.append({ source.facts.rate }, USUAL_RATES), { source.rate }, {}
  for factor = 1, native.most_oversampling do
    text.append(all, { factor * band.rate(link), factor * source.rate, source.rate / factor })
  end
  known[source.rate] = true
  for _, rate in ipairs(all) do
    local width = band.width(link) / rate
    local fits = width <= 1.005 and width > 0.6 * (seen.width or 0.25) and width < 3 * (seen.width or 1)
    if fits and not known[rate] then rates[#rates + 1] = rate end
    known[rate] = true
  end
  return rates
end

---@param source Source
---@param link Link
---@param seen Occupancy
---@return Trial[]
local function trials(source, link, seen)
  local list = {}
  for _, rate in ipairs(rates_to_try(source, link, seen)) do
    for _, carrier in ipairs { source.shift / rate, seen.centre } do
      for _, is_swapped in ipairs { false, true } do
        list[#list + 1] = { rate = rate, carrier = carrier, is_swapped = is_swapped }
      end
    end
  end
  return list
end

---@param source Source
---@param link Link
---@param trial Trial
---@param around integer
---@return Stranger?
local function attempt(source, link, trial, around)
  local ratio = trial.rate / band.rate(link)
  local reach = TRIAL_FRAMES * source.scan.period * ratio
  local search <close> = source:search(link, {
    ratio = ratio,
    carrier = trial.carrier,
    is_swapped = trial.is_swapped,
    is_trial = true,
    first = math.max(0, around - reach),
  })
  repeat
    local _, is_done = search:scan(around + reach)
  until is_done
  return search:describe().stranger
end

--- With another spacing in the place of another rate, the carrier may be right as it is.
---@param source Source
---@param link Link
---@param trial Trial
---@param stranger Stranger
---@return string?
local function of_carrier(source, link, trial, stranger)
  local sign, reach = trial.is_swapped and -1 or 1, native.most_offset * link.spacing
  local shift = trial.carrier * trial.rate + sign * stranger.cfo * link.spacing
  if not source.facts.is_real then shift = sign * shift end
  local at_given_rate = source.shift * trial.rate / source.rate
  if math.min(math.abs(shift - source.shift), math.abs(shift - at_given_rate)) <= reach then return nil end
  local grain = 10 ^ math.floor(math.log(link.spacing, 10))
  return ("its frames lie %s from where they were looked for; give carrier = %.12g"):format(
    band.hertz(shift - source.shift),
    math.floor(shift / grain + 0.5) * grain + (source.facts.frequency or 0)
  )
end

--- What a trial that has found a header has assumed otherwise.
---@param source Source
---@param link Link
---@param trial Trial
---@param stranger Stranger
---@return string?
local function of_trial(source, link, trial, stranger)
  local causes = {}
  if trial.is_swapped then
    causes[1] = source.facts.is_real and "its spectrum is mirrored, as in a lower sideband"
      or "its I and Q are swapped, which mirrors the spectrum; swap them back, or conjugate it"
  end
  if trial.rate ~= source.rate then
    local words = "its frames fit sample_rate = %.10g, and not %.10g, unless the link has spacing = %.6g"
    causes[#causes + 1] = words:format(trial.rate, source.rate, link.spacing * source.rate / trial.rate)
  end
  causes[#causes + 1] = of_carrier(source, link, trial, stranger)
  causes[#causes + 1] = of_stranger(stranger, source.seed)
  return causes[1] and table.concat(causes, ". Also, ")
end

---@param source Source
---@param link Link
---@param seen Occupancy
---@return string
local function of_spectrum(source, link, seen)
  local suspects = "check sample_rate and carrier, and the link's nfft, used, cp, tx and spacing"
  if not seen.width then
    return "no frame was found, and its spectrum is flat; it may be noise alone. If not, " .. suspects
  end
  return ("no frame was found. Its signal is about %s wide, around %s, and the link's is %s, around %s; %s"):format(
    band.hertz(seen.width * source.rate),
    band.hertz(seen.centre * source.rate),
    band.hertz(band.width(link)),
    band.hertz(source.shift),
    suspects
  )
end

---@param source Source
---@param link Link
---@return string
return function(source, link)
  local scan, length = source.scan, source.facts.length
  local needed = scan.period * source.rate / band.rate(link)
  local cause = scan.stranger and of_stranger(scan.stranger, source.seed)
  if cause then return cause end
  if scan.cut > 0 or length < needed then
    local words = "it is cut short, and has no whole frame in its %d samples; "
      .. "one takes %.0f with its preamble"
    return words:format(length, needed)
  end
  if scan.peak == 0 then return "no frame was found, since it is silent" end
  local seen = occupancy(source.file, source.facts)
  for _, trial in ipairs(trials(source, link, seen)) do
    local stranger = attempt(source, link, trial, seen.loudest)
    cause = stranger and of_trial(source, link, trial, stranger)
    if cause then return cause end
  end
  return of_spectrum(source, link, seen)
end
