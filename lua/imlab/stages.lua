-- What a frame prints after each stage.
local native = require "imlab.native"
local Frame = require "imlab.frame"
local Link = require "imlab.link"
local array = require "imlab.array"
local check = require "imlab.check"
local text = require "imlab.text"

local stages = {}

--- The energy of a response[k][r][t] on the used subcarriers.
---@param link Link
---@param response Array
---@return number
local function used_energy(link, response)
  local sum, guard = 0, (link.nfft - link.used) // 2
  for k, power in ipairs(response:abs2()) do
    local position = (k - 1) % link.nfft - guard
    if position >= 0 and position < link.used then sum = sum + power:sum() end
  end
  return sum
end

---@param link Link
---@return boolean
local function interferes(link) return link.doppler > 0 or Link.state(link).info.span > link.cp end

--- A sentence on the detector's noise, where there is more of it than N0F.
---@param link Link
---@param frame Frame
---@return string
local function noise_told(link, frame)
  if not Link.state(link).info.extra_noise then return "" end
  if link.receiver_noise == "thermal" then return " It took N0F for all the noise." end
  local causes = { interferes(link) and "interference" or nil }
  causes[#causes + 1] = link.estimator ~= "perfect" and "the estimate's error" or nil
  return (" It took the noise as %s: N0F = %s, plus %s."):format(
    text.number(frame.detector_n0),
    text.number(frame.n0),
    table.concat(causes, " and ")
  )
end

--- What each stage did, in a sentence.
---@type table<string, fun(link: Link, frame: Frame): string>
local DID = {
  start = function() return "Nothing has been sent yet." end,
  bits = function(link)
    if link.code ~= "none" then return ("Drew %d information bits."):format(link.bits_per_frame) end
    return ("Drew %d bits: on each antenna, %d subblocks of %d index and %d symbol bits."):format(
      link.bits_per_frame,
      link.subblocks,
      link.p1,
      link.p2
    )
  end,
  encode = function(link)
    return ("Encoded with %s and interleaved, into %d bits."):format(
      link.code,
      Link.state(link).info.channel_bits
    )
  end,
  map = function(link)
    if link.k == link.n then
      return ("Each label became a %s symbol."):format(Link.brief(link, "mod"))
    end
    return ("The index bits switched on %d of %d subcarriers, and the rest chose their %s symbols."):format(
      link.k,
      link.n,
      Link.brief(link, "mod")
    )
  end,
  interleave = function(link)
    local how = link.interleave
        and link.n > 1
        and ("Spread each subblock's subcarriers %d apart"):format(link.used // link.n)
      or "Placed the subblocks in order"
    return ("%s, on %d of %d subcarriers%s%s."):format(
      how,
      link.used,
      link.nfft,
      link.scheme == "alamouti" and ", Alamouti-coded over two symbols" or "",
      link.estimator ~= "perfect"
          and (", with %d training symbols"):format(
            Link.state(link).info.frame_symbols - link.symbols
          )
        or ""
    )
  end,
  ifft = function(link)
    return ("Took each OFDM symbol to time with a %d-point IFFT."):format(link.nfft)
  end,
  prefix = function(link)
    return ("Copied each symbol's last %d samples to its front."):format(link.cp)
  end,
  channel = function(link)
    local info = Link.state(link).info
    return ("Passed through the %s channel%s."):format(
      Link.brief(link, "channel"),
      #info.delays == 0 and ""
        or (": %s over %d samples, %s the prefix"):format(
          text.count(#info.delays, "path"),
          info.span,
          info.span > link.cp and "longer than" or "within"
        )
    )
  end,
  noise = function(_, frame)
    return ("Added noise of variance N0F = %s on each subcarrier."):format(text.number(frame.n0))
  end,
  unprefix = function(link)
    return Link.state(link).info.span > link.cp
        and "Dropped the prefixes. Echoes of the symbol before outlast them."
      or "Dropped the prefixes, and with them the echoes of the symbol before."
  end,
  fft = function(link)
    return ("Went back to subcarriers, where y = H x + w%s."):format(
      interferes(link) and " + interference" or ""
    )
  end,
  estimate = function(link, frame)
    local power, missed =
      used_energy(link, frame.response), used_energy(link, frame.csi - frame.response)
    return ("%s. The error is %.1f dB below the channel."):format(
      link.csi_q and "Gave the receiver H plus an error"
        or ("Estimated H from the training by %s"):format(link.estimator:upper()),
      10 * math.log(power / missed, 10)
    )
  end,
  deinterleave = function() return "Gathered each subblock's y and H for the detector." end,
  detect = function(link, frame)
    return ("Decided each subblock with %s.%s"):format(link.detector, noise_told(link, frame))
  end,
  demap = function() return "Read the bits off the decided subblocks." end,
  decode = function()
    return "Found the likeliest message from the bit LLRs, by the Viterbi algorithm."
  end,
}

---@param a Array
---@return number
local function mean_power(a)
  local count = 1
  for _, size in ipairs(a.shape) do
    count = count * size
  end
  return a:abs2():sum() / count
end

--- The names of the signals that the frame's last stage made.
---@param frame Frame
---@return string[]
function stages.signals(frame)
  local names = {}
  for _, name in ipairs(Frame.signal_names) do
    if Frame.stage_of(Frame.state(frame), name) == frame.stage and frame[name] then
      names[#names + 1] = name
    end
  end
  return names
end

---@param frame Frame
---@param name string
---@return string[]
local function signal_row(frame, name)
  local a, axes = frame[name], native.signals[check.position(name, Frame.signal_names)].axes
  local first, values = a, {}
  while #first.shape > 1 do
    first = first[1]
  end
  local is_bits = axes:find("bit") and name ~= "bit_llr"
  for i = 1, math.min(#first, is_bits and 24 or 2) do
    values[i] = is_bits and first[i] or array.first_values(first[i])
  end
  return {
    "  " .. name .. (Frame.state(frame).pins[name] and "*" or ""),
    (#a.shape == 4 and name == "taps" and "[time]" or "") .. axes,
    table.concat(a.shape, "x"),
    is_bits and "" or type(first[1]) == "number" and "" or "power " .. text.number(mean_power(a)),
    table.concat(values, is_bits and "" or ", ") .. " ...",
  }
end

---@param frame Frame
---@return string
local function verdict(frame)
  if frame.link.code ~= "none" then
    return ("%d of %d information bits wrong; before the decoder, %d index and %d symbol bits."):format(
      frame.errors,
      frame.link.bits_per_frame,
      frame.index_errors,
      frame.symbol_errors
    )
  elseif frame.errors == 0 then
    return ("All %d bits are right."):format(frame.link.bits_per_frame)
  end
  return ("%d of %d bits wrong (%d index, %d symbol), in %s."):format(
    frame.errors,
    frame.link.bits_per_frame,
    frame.index_errors,
    frame.symbol_errors,
    text.count(#frame.mistakes, "subblock")
  )
end

---@param frame Frame
---@param width integer?
---@return string[]
function stages.describe(frame, width)
  local all, rows = frame.stages, {}
  local lines = {
    ("Frame %d of seed %d at %g dB, stage %d of %d: %s"):format(
      frame.index,
      frame.seed,
      frame.snr,
      check.position(frame.stage, all) or 0,
      #all,
      frame.stage
    ),
  }
  for _, line in ipairs(text.wrap(DID[frame.stage](frame.link, frame), (width or 80) - 2)) do
    lines[#lines + 1] = "  " .. line
  end
  for i, name in ipairs(stages.signals(frame)) do
    rows[i] = signal_row(frame, name)
  end
  if frame.stage == "estimate" then rows[#rows + 1] = signal_row(frame, "response") end
  text.append(lines, text.columns(rows, "lllll"))
  local overwritten = check.sorted_keys(Frame.state(frame).pins)
  if #overwritten > 0 then
    lines[#lines + 1] = "  * overwritten: " .. table.concat(overwritten, ", ")
  end
  if frame.done then lines[#lines + 1] = "  " .. verdict(frame) end
  return lines
end

return stages
