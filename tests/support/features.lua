-- Links in which every pair of features meets. A feature is a parameter's value, so whatever a
-- registry or the table of parameters gains is among them.
local t = require "support"
local native = require "imlab.native"

local features = {}

--- Makes a channel of own draws for a link's size, from a signal of a model with these parameters.
local function draws_of(parameters, signal, option)
  local made = {}
  return function(link)
    local size = table.concat({ link.tx, link.rx, link.nfft }, " ")
    local model = im.link(parameters):with { tx = link.tx, rx = link.rx, nfft = link.nfft }
    made[size] = made[size] or im.channel { [option] = t.record(model, signal, 24) }
    return made[size]
  end
end

local between_samples = im.channel { delays = { 0.2, 1.4, 2.9 }, powers = { 3, 2, 1 } }

local built_in = setmetatable({}, { __mode = "k" })

local function as_mmse_llr(y, h, n0, link, prior)
  built_in[link] = built_in[link] or link:with { detector = "mmse-llr" }
  local found = built_in[link]:detect { y = y, h = h, n0 = n0, soft = true, prior = prior }
  return { bits = found.bits, bit_llr = found.bit_llr }
end

local function echo(samples)
  local late = samples:copy()
  for antenna, row in ipairs(samples) do
    late[antenna] = im.array(table.move(row:table(), 1, #row - 1, 2, { 0 }), 1)
  end
  return samples + 0.3 * late
end

--- Least squares on each antenna's latest pilot or training, in the order of the cells.
local function hold_pilots(y, pilots, n0, link)
  local cells = #y * link.used
  local h, received, sent =
    im.zeros(link.tx, cells, link.rx), y:reshape(cells, link.rx), pilots:reshape(cells, link.tx)
  for antenna = 1, link.tx do
    local row, known, latest = h[antenna], sent:column(antenna):abs2():table(), {}
    for cell = 1, cells do
      local k = (cell - 1) % link.used
      latest[k] = known[cell] > 0 and received[cell] / sent[cell][antenna]
        or latest[k]
        or latest[k - 1]
      row[cell] = latest[k] or row[cell]
    end
  end
  h = h:reshape(link.tx, cells * link.rx):transpose():reshape(#y, link.used, link.rx, link.tx)
  return { h = h, variance = 2 * n0 }
end

--- The values of the parameters that have no list of choices, and users' own parts beside those that
--- have one. A function makes its value for the rest of a link.
local VALUES = {
  scheme = {
    im.codebook { { 1, 0 }, { 0, { 0, 1 } }, { -1, 0 }, { 0, { 0, -1 } } },
    im.codebook({ { { 2, 0 } }, { { -2, 0 } }, { { 0, 1 } }, { { 0, -1 } } }, { joint = true }),
  },
  tx = { 1, 3 },
  rx = { 1, 6 },
  n = { 2 },
  k = { 1, 3 },
  mod = { im.constellation { 1, { 0, 1.4 }, -0.8, { -0.2, -1.4 } } },
  lut = { { { 1, 2 }, { 3, 4 } } },
  detector = { im.detector("own", as_mmse_llr) },
  list = { 2 },
  nfft = { 72 },
  used = { 48 },
  dc_null = { true },
  cp = { 1 },
  spacing = { 120e3 },
  interleave = { false },
  symbols = { 2 },
  channel = {
    between_samples,
    draws_of({ taps = 3 }, "taps", "taps"),
    draws_of({ taps = 3 }, "response", "responses"),
    draws_of({ channel = between_samples }, "response", "responses"),
  },
  taps = { 1 },
  delay_spread = { 1e-6 },
  rician_k = { 4 },
  corr_tx = { 0.7 },
  corr_rx = { 0.7 },
  doppler = { function(link) return 0.04 * link.spacing end },
  backoff = { 2 },
  cfo = { function(link) return 0.05 * link.spacing end },
  phase_noise = { function(link) return 0.005 * link.spacing end },
  tx_stage = { im.stage("squeeze", function(x) return x / (1 + 0.1 * x:abs2()) end) },
  rx_stage = { im.stage("echo", echo) },
  estimator = { im.estimator("held", hold_pilots) },
  csi_q = { 4 },
  csi_error = { 0.02 },
  pilot_spacing = { 6 },
  pilot_period = { 2 },
  iterations = { 3 },
  chirp = { 5 },
  label = {},
}

--- Choices that differ only in their data are one feature, which takes any of them.
local FAMILIES = {
  mod = { "psk$", "qam$" },
  channel = { "^e..$", "^tdl%-.%d+$", "^tdl%-[abc]$", "^tdl%-[de]$" },
  code = { "^conv", "^ldpc" },
}

local function family_of(key, choice)
  for _, pattern in ipairs(FAMILIES[key] or {}) do
    if choice:find(pattern) then return pattern end
  end
  return choice
end

local function list_features()
  local all = {}
  for _, parameter in ipairs(native.parameters) do
    local key, families = parameter.key, {}
    assert(
      VALUES[key] or parameter.choices,
      key .. " needs values to try in tests/support/features.lua"
    )
    for _, choice in ipairs(parameter.choices or {}) do
      local family = family_of(key, choice)
      if not families[family] and (choice ~= parameter.default or next(parameter.kinds)) then
        families[family] = { key = key, name = key .. "=" .. choice, values = {} }
        all[#all + 1] = families[family]
      end
      if families[family] then table.insert(families[family].values, choice) end
    end
    for i, value in ipairs(VALUES[key] or {}) do
      all[#all + 1] = { key = key, name = ("%s #%d"):format(key, i), values = { value } }
    end
  end
  return all
end

features.all = list_features()

--- The most bits of a subblock that a test can afford.
local function is_quick(link)
  local bits = link.streams * (link.p1 + link.p2)
  local searches = { ["ml-brute"] = 8, ml = 14, ["near-ml"] = 14 }
  return bits <= (searches[link.detector] or 30) and #link.points <= (link.n > 1 and 16 or 256)
end

--- The link with these parameters, or nil and why it is refused.
function features.build(parameters)
  local plain, made = { nfft = 64, cp = 16, taps = 4 }, {}
  for key, value in pairs(parameters) do
    (type(value) == "function" and made or plain)[key] = value
  end
  local is_allowed, link = pcall(function()
    local link = im.link(plain)
    for key, make in pairs(made) do
      made[key] = make(link)
    end
    return next(made) and link:with(made) or link
  end)
  if is_allowed and is_quick(link) then return link end
  return nil, is_allowed and "too slow to test" or link
end

--- What some features need beside them.
local SUPPORTS = {
  {},
  { tx = 1 },
  { tx = 4, rx = 4 },
  { code = "conv-1/2" },
  { channel = "tdl-a" },
  { mod = "qpsk", tx = 1 },
  { tx = 1, rx = 1 },
  { tx = 3, rx = 3 },
  { tx = 6 },
  { k = 1 },
  { detector = "mmse-llr" },
  { code = "conv-1/2", tx = 1 },
  { waveform = "afdm" },
  { pilot_spacing = 6 },
  { pilot_spacing = 6, tx = 1 },
  { pilot_spacing = 6, code = "conv-1/2" },
  { pilot_spacing = 6, channel = "tdl-a" },
}

local function merged(...)
  local all = {}
  for _, parameters in ipairs { ... } do
    for key, value in pairs(parameters) do
      all[key] = value
    end
  end
  return all
end

--- Parameters that have both features, or nil and the reason.
local function join(a, b)
  local reason
  for turn = 0, math.max(#a.values, #b.values) do -- any of a family first, and then each
    local function choose(values) return turn == 0 and t.pick(values) or values[turn % #values + 1] end
    local pair = { [a.key] = choose(a.values), [b.key] = choose(b.values) }
    for _, support in ipairs(SUPPORTS) do
      local parameters = merged(support, pair)
      local link, refusal = features.build(parameters)
      if link then return parameters end
      reason = reason or refusal
    end
  end
  return nil, reason
end

--- Adds the features that meet the most new ones, as far as the link allows them.
local function fill(parameters, present, met)
  local function gain(feature)
    local count = 0
    for _, other in ipairs(present) do
      count = count + (met[feature][other] and 0 or 1)
    end
    return count
  end
  local order = table.move(features.all, 1, #features.all, 1, {})
  for i = #order, 1, -1 do
    local j = math.random(i)
    order[i], order[j] = order[j], order[i]
    local feature = order[i]
    if parameters[feature.key] == nil and #present < 12 and gain(feature) > 0 then
      parameters[feature.key] = t.pick(feature.values)
      if features.build(parameters) then
        present[#present + 1] = feature
      else
        parameters[feature.key] = nil
      end
    end
  end
end

local function mark_met(present, met)
  for _, a in ipairs(present) do
    for _, b in ipairs(present) do
      met[a][b] = true
    end
  end
end

--- The parameters of links that cover all pairs, and the reason for each pair that is refused.
function features.cover()
  local met, cases, refused = {}, {}, {}
  for _, feature in ipairs(features.all) do
    met[feature] = {}
  end
  for i, a in ipairs(features.all) do
    for _, b in ipairs { table.unpack(features.all, i + 1) } do
      if a.key ~= b.key and not met[a][b] then
        local present, parameters, reason = { a, b }, join(a, b)
        if parameters then fill(parameters, present, met) end
        mark_met(present, met)
        cases[#cases + 1], refused[a.name .. " with " .. b.name] = parameters, reason
      end
    end
  end
  return cases, refused
end

features.merged = merged

return features
