-- What im.receive has made of a recording.
local native = require "imlab.native"
local Channel = require "imlab.values.channel"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local Source = require "imlab.recording.source"
local band = require "imlab.recording.band"
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

---@alias Recording table

---@class RecordingClass: Class
local Recording = value.class("recording")

local RATES = { "ber", "ber_low", "ber_high", "fer", "fer_low", "fer_high" }
local MOST_DRAWS = 1000

value.expose(Recording, { "link", "found", "missed", "snr", "esn0", "evm", "cfo", "clock" })
for _, key in ipairs(text.append({ "errors", "bits", "frame_errors" }, RATES)) do
  Recording.fields[key] = function(state) return state.counts[key] end
end

---@param source Source
---@param link Link
---@param counts table
---@return Recording
function Recording.make(source, link, counts)
  local scan, snr = source.scan, Source.snr_of(link, counts.n0)
  return Recording.new {
    source = source,
    link = link,
    counts = counts,
    found = scan.found,
    missed = scan.missed,
    snr = snr,
    esn0 = Link.esn0(link, snr),
    evm = math.sqrt(counts.error / counts.signal),
    cfo = scan.cfo * link.spacing,
    clock = scan.clock,
  }
end

---@param state table
---@return integer[]
function Recording.fields.failing(state) return check.copy(state.counts.failing) end

--- Its one point, for plots and files.
---@param recording Recording
---@return table curve
function Recording.curve(recording)
  local state = Recording.state(recording)
  local point = result.new_point { snr = state.snr, esn0 = state.esn0 }
  for _, key in ipairs(RATES) do
    point[key] = state.counts[key]
  end
  local label = text.safe(state.source.path:match("[^/]*$"))
  return result.new_curve { point, label = label, kind = "data" }
end

---@param number integer?
---@return Frame
function Recording.methods:frame(number)
  local state = Recording.state(self)
  number = check.integer("the frame", number or 1, 1, state.found)
  return Frame.of_recording(state.link, { source = state.source, number = number })
end

--- The receiver's H in the middle of each frame, or of evenly spread ones.
---@return table channel
function Recording.methods:channel()
  local state = Recording.state(self)
  local link, number = state.link, check.position("csi", Frame.signal_names)
  local fitting = native.max_elements // (link.nfft * link.rx * link.tx)
  local count = math.max(1, math.min(state.found, MOST_DRAWS, fitting))
  local responses = native.zeros(count, link.nfft, link.rx, link.tx)
  local reception <close> = state.source:receive(link)
  for i = 1, count do
    local taken = reception:take((i - 1) * state.found // count + 1)
    local chain <close> = native.frame(Link.recorded_handle(link), false)
    taken.seconds, taken.clock = 0, 0
    chain:start(state.source.seed, taken.index, link:n0(Source.snr_of(link, taken.n0)))
    chain:feed(taken)
    chain:run_to(chain:stage_of(number))
    local csi = chain:read(number)
    local before = #csi // link.nfft // 2 * link.nfft
    responses[i] = csi:slice(before + 1, before + link.nfft)
  end
  return Channel.make { responses = responses, axes = "draw k r t" }
end

---@param options table?
function Recording.methods:plot(options) Recording.curve(self):plot(options) end

---@param path string
function Recording.methods:save(path) Recording.curve(self):save(path) end

---@param counts table
---@param metric string
---@return string
local function with_interval(counts, metric)
  local high = text.rate(counts[metric .. "_high"])
  if counts[metric] == 0 then return "0, 95 % interval below " .. high end
  local low = text.rate(counts[metric .. "_low"])
  return ("%s, 95 %% interval %s..%s"):format(text.rate(counts[metric]), low, high)
end

---@param state table
---@return string
function Recording.show(state)
  local counts, source = state.counts, state.source
  local rows = {
    {
      "  frames",
      ("%d found and %d missed, in %s s"):format(
        state.found,
        state.missed,
        text.number(source.facts.length / source.rate)
      ),
    },
    { "  BER", ("%s; %d of %d bits"):format(with_interval(counts, "ber"), counts.errors, counts.bits) },
    { "  FER", with_interval(counts, "fer") },
    { "  Es/N0", ("%.1f dB, which is Eb/N0 = %.1f dB"):format(state.esn0, state.snr) },
    { "  EVM", ("%.1f %%, or %.1f dB"):format(100 * state.evm, 20 * math.log(state.evm, 10)) },
    { "  offset", ("%s, and the clock %.1f ppm"):format(band.hertz(state.cfo), 1e6 * state.clock) },
  }
  local lines = text.append(
    text.wrap(text.safe(("%s, received as %s"):format(source.path, state.link.label)), 80),
    text.columns(rows, "ll")
  )
  if counts.failing[1] then
    lines[#lines + 1] = "  failing frames, which :frame(i) opens: " .. table.concat(counts.failing, ", ")
  end
  return table.concat(lines, "\n")
end

return Recording
