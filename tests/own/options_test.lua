-- The options of users' code, in every language and wherever a link goes.
local t = require "support"

local link = im.link { nfft = 16, taps = 2 }
local GIVEN = { ones = 3, gain = 0.5, mode = 'so"ft\n', on = true, taps = { 1, 2.5 } }

--- Decides that the first `ones` bits of each word are 1, and shows the other options.
local function counting(_, _, _, of)
  local o = of.options
  local word = ("1"):rep(o.ones) .. ("0"):rep(4 - o.ones)
  return {
    bits = { word, word },
    seen = o.mode and o.gain + #o.mode + o.taps[2] + (o.on and 10 or 0),
  }
end

local function compile(name, source)
  t.write("source.c", source)
  t.succeeds(("cc -shared -fPIC -I%s/include source.c -o %s"):format(t.quote(t.source), name))
  return name
end

local CODE = {
  Lua = counting,
  Python = t.write(
    "counting.py",
    [[
import numpy as np
def detect(y, h, n0, link):
    o = link.options
    bits = np.zeros((len(y), 2, 4))
    bits[:, :, :o.ones] = 1
    seen = o.gain + len(o["mode"]) + o.taps[1] + 10 * o.on if "mode" in o else None
    return {"bits": bits, "seen": seen}
]]
  ),
  Octave = t.write(
    "counting.m",
    [[
function answer = detect(y, h, n0, link)
  o = link.options;
  answer.bits = zeros(rows(y), 2, 4);
  answer.bits(:, :, 1:o.ones) = 1;
  if isfield(o, "mode"), answer.seen = o.gain + numel(o.mode) + o.taps(2) + 10 * o.on; end
end
]]
  ),
  C = compile(
    "counting.so",
    [[#include <imlab/detector.h>
    #include <imlab/options.h>
    #include <string.h>
    static double ones, seen;
    bool imlab_configure(const imlab_option *o, int count, imlab_error *error) {
      for (; count--; o++)
        if (!strcmp(o->name, "ones")) ones = o->numbers[0];
        else if (o->text) seen += strlen(o->text);
        else seen += o->numbers[o->count - 1] * (strcmp(o->name, "on") ? 1 : 10);
      return ones <= 4 || !strcpy(error->message, "too many ones");
    }
    bool imlab_detect(const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
      for (int i = 0; i < 8; i++) out->bits[i] = i % 4 < ones;
      if (out->expose) out->expose(out->observer, &(imlab_value){"seen", &seen});
      return true;
    }]]
  ),
}

local function with_ones(ones)
  return link:with { detector = { name = "mine", options = { ones = ones } } }
end

local function ones_of(of) return of:frame { snr = 0 }:run().decided_bits:sum() / 8 end

for _, language in ipairs { "Lua", "Python", "Octave", "C" } do
  t.test(
    "a detector in " .. language .. " gets each kind of option, and each link its own",
    function()
      local first =
        link:with { detector = im.detector("mine", CODE[language], { options = GIVEN }) }
      t.near(first:frame { snr = 0 }:run():inspect(1).seen, 0.5 + 6 + 2.5 + 10, 1e-12)
      local none, all = with_ones(0), with_ones(4)
      t.equal({ ones_of(all), ones_of(none), ones_of(first) }, { 4, 0, 3 })
      local result = im.sweep { none, all, snr = 0, frames = 20 }
      t.equal(result[1][1].errors + result[2][1].errors, 20 * link.bits_per_frame)
      t.equal(result[2].label, "2x2 IM (4,2) BPSK mine(ones=4) nfft=16 taps=2")
      assert(none ~= all and none == with_ones(0))
    end
  )

  t.test(
    "options in " .. language .. " are saved, and a sweep goes on only with the same",
    function()
      im.detector("mine", CODE[language], { options = { ones = 1 } })
      local path = language .. ".json"
      im.sweep { with_ones(2), snr = 0, frames = 2, save = path }
      t.equal(ones_of(im.load(path)[1].link), 2)
      local other = { with_ones(3), snr = 0, frames = 4 }
      local fresh = im.sweep(other)
      other.save = path
      t.equal(t.counts(im.sweep(other)), t.counts(fresh))
      t.equal(im.load(path)[2][1].frames, 2)
      t.equal(im.sweep { with_ones(2), snr = 0, frames = 4, save = path }[1][1].frames, 4)
    end
  )
end

t.test("each piece of code on a link sees only its own options", function()
  t.write(
    "scale.py",
    "def stage(x, random, n0, link):\n    return x * link.options.get('gain', 7)\n"
  )
  for _, code in ipairs { "scale.py", function(x, _, _, of) return x * (of.options.gain or 7) end } do
    local all = link:with {
      detector = im.detector("mine", counting, { options = { ones = 1, gain = 100 } }),
      tx_stage = im.stage("scale", code, { options = { gain = 2 } }),
      rx_stage = { name = "scale" },
    }
    local frame = all:frame { snr = 0 }:run()
    t.near(frame.own_sent, 2 * frame.sent, 1e-12)
    t.near(frame.own_received, 7 * frame.received, 1e-12)
    t.equal(all.options, { ones = 1, gain = 100 })
    t.contains(all.label, "mine(gain=100,ones=1)", "tx:scale(gain=2) rx:scale")
  end
  t.equal(link.options, {})
end)

t.test("options come back from every format, also without the code", function()
  local mine = link:with { detector = im.detector("mine", counting, { options = GIVEN }) }
  local result = im.sweep { mine, snr = 0, frames = 1 }
  for _, path in ipairs { "r.json", "r.csv", "r.mat" } do
    result:save(path)
    assert(im.load(path)[1].link == mine, path)
    local script = "local r = im.load(%q) r:save('again.json') print(r[1].link.options.taps[2])"
    t.equal({ t.run(script:format(path), "--quiet") }, { "2.5\n", "", 0 })
    assert(im.load("again.json")[1].link == mine, path)
  end
  local given = { ones = 2, large = 1e12 }
  mine
    :with { detector = { name = "mine", options = given } }
    :frame { snr = 0 }
    :run()
    :save("frame.lua")
  local restored = dofile("frame.lua").link.options
  t.equal({ restored, math.type(restored.large) }, { given, "float" })
  local released = im.load(t.source .. "/tests/data/options-v6.json")[1]
  t.equal(released.link.options, GIVEN)
end)

t.test("options cannot be changed behind a link's back", function()
  local given = { ones = 1, taps = { 1 } }
  local mine = link:with { detector = im.detector("mine", counting, { options = given }) }
  given.ones, given.taps[1], mine.options.ones, mine.options.taps[1] = 4, 4, 4, 4
  t.equal(mine.options, { ones = 1, taps = { 1 } })
end)

t.test("labels tell options apart, however long and beside a label of the user's", function()
  im.detector("mine", counting)
  local function labelled(last)
    return link:with {
      detector = { name = "mine", options = { ones = 1, a = ("é"):rep(200) .. last } },
    }
  end
  assert(labelled("x").label ~= labelled("y").label and utf8.len(labelled("x").label))
  local result = im.sweep {
    with_ones(1):with { label = "A" },
    with_ones(2):with { label = "A" },
    snr = 0,
    frames = 1,
  }
  t.equal({ result[1].label, result[2].label }, { "A, ones=1", "A, ones=2" })
end)

t.test("code that calls a detector depends on that one's options", function()
  local function outer(y, h, n0, of)
    return of:with { detector = "inner" }:detect { y = y, h = h, n0 = n0 }
  end
  local function sweep(ones)
    im.detector("inner", counting, { options = { ones = ones } })
    im.sweep {
      link:with { detector = im.detector("outer", outer) },
      snr = 0,
      frames = 1,
      save = "outer.json",
    }
  end
  sweep(1)
  t.fails(function() sweep(2) end, "another version of detector")
end)

t.test("bad options are refused by name", function()
  for _, case in ipairs {
    { { bits = 8 }, 'no option "bits"; it has options' },
    { { options = 8 }, "options = 8" },
    { { options = { 8 } }, "an option's name = 1" },
    { { options = { ["a b"] = 1 } }, '"a b"' },
    { { options = { f = print } }, "options.f = a function" },
    { { options = { x = 0 / 0 } }, "options.x", "finite" },
    { { options = { x = { 1, y = 2 } } }, "options.x = a table" },
    { { options = { x = { 1, "a" } } }, "options.x[2]" },
  } do
    t.fails(function() im.stage("bad", print, case[1]) end, table.unpack(case, 2))
  end
  t.fails(function() link:with { detector = { name = "unknown" } } end, '"unknown"', "im.detector")
  t.fails(function() link:with { options = { ones = 1 } } end, "belong to your own code")
  t.fails(
    function() im.detector("c", "counting.so", { options = { ones = 5 } }) end,
    "too many ones"
  )
  t.fails(
    function() im.detector("c", t.build .. "/tests/matched.so", { options = { ones = 5 } }) end,
    "takes no options"
  )
  t.equal(im.detector("mine", ("counting.x"):gsub("x$", "py")).options, {})
end)
