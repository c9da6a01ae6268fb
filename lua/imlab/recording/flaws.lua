-- What is amiss in a recording whose frames were found, and bears on its numbers.
local band = require "imlab.recording.band"
local text = require "imlab.util.text"

--- Of OFDM's nearly Gaussian samples, far fewer than this share the highest value.
local CLIPPED_SHARE, FEWEST_CLIPPED = 1e-3, 20

--- Crystals differ by less.
local LARGEST_CLOCK = 5e-4

--- By this factor the errors may exceed the noise that the detector was told of.
local LARGEST_EXCESS = 2

--- Below this share of the signal's power, an excess cannot matter.
local SMALLEST_ERROR = 1e-3

--- Why a recording's cells may be worse than its preambles' noise.
---@param source Source
---@param link Link
---@return string
local function likely_cause(source, link)
  if source.scan.found == 1 then
    return "one frame does not show how far the clock is off, so record several"
  elseif band.width(link) > 0.9 * source.rate then
    return "a band that fills the sample rate loses its edges, so oversample, or lower used"
  end
  return "look for distortion, motion, or echoes past the prefix"
    .. (link.estimator == "lmmse" and ', and try "ls", which assumes no delay profile' or "")
end

---@type (fun(source: Source, link: Link, counts: table): string?)[]
local FLAWS = {
  function(source)
    local scan = source.scan
    if scan.missed == 0 then return nil end
    local words = "%s of %d were missed, and the error rates leave them out; "
      .. "those may well be the worst"
    return words:format(scan.missed, scan.found + scan.missed)
  end,
  function(source)
    if source.scan.jumps == 0 then return nil end
    local words = "its time jumps in %s, as where samples were dropped or a loop pauses; "
      .. "a frame with a jump inside counts as it is decoded"
    return words:format(text.count(source.scan.jumps, "place"))
  end,
  function(source)
    local given, sent = source.options.frames, source.scan.frames
    if not given or given == sent then return nil end
    return ("frames = %d, but its preambles say that %d were sent, which is taken"):format(given, sent)
  end,
  function(source)
    if not source.facts.is_cut then return nil end
    local words = "the file is cut short, after %d samples; the whole frames before that are counted"
    return words:format(source.facts.length)
  end,
  function(source)
    local share = source.scan.share_at_peak
    if share < CLIPPED_SHARE or share * source.facts.length < FEWEST_CLIPPED then return nil end
    local words = "%s %% of its samples are at the peak of %s, so it is clipped, or too faint for "
      .. "its integers; change the gain"
    return words:format(text.number(100 * share, 2), text.number(source.scan.peak, 2))
  end,
  function(source)
    local clock = source.scan.clock
    if math.abs(clock) <= LARGEST_CLOCK then return nil end
    local words = "its clock is %.0f ppm off, which is more than crystals differ; "
      .. "its true sample_rate may be %.8g"
    return words:format(1e6 * clock, source.rate * (1 + clock))
  end,
  function(source)
    local stranger = source.scan.stranger
    if not stranger then return nil end
    return ("%s of another link or seed left out"):format(
      text.count(stranger.count, "frame") .. (stranger.count == 1 and " is" or " are")
    )
  end,
  function(_, link)
    if link.cfo == 0 then return nil end
    local words = "the receiver undoes the offset that it measures, and still expects the link's "
      .. "cfo of %s; set cfo = 0"
    return words:format(band.hertz(link.cfo))
  end,
  function(source, link, counts)
    if counts.error <= math.max(LARGEST_EXCESS * counts.expected, SMALLEST_ERROR * counts.signal) then
      return nil
    end
    local words = "the errors of its cells are %.1f dB above the noise that the detector expects, so "
      .. "Es/N0 does not explain the BER; %s"
    return words:format(10 * math.log(counts.error / counts.expected, 10), likely_cause(source, link))
  end,
}

---@param source Source
---@param link Link
---@param counts table
return function(source, link, counts)
  for _, find in ipairs(FLAWS) do
    local flaw = find(source, link, counts)
    if flaw then text.warn("warning: %s: %s", source.path, flaw) end
  end
end
