-- Users' stages in Python, Octave and C, against the same stage in Lua.
local t = require "support"
local Terminal = require "terminal"

local link = im.link { tx = 2, rx = 3, k = 3, mod = "qpsk", nfft = 32, cp = 10 }

local function in_lua(samples, random, n0, of)
  local gain = random.uniform(of.tx)[of.tx] + of.tx
  return gain * samples + math.sqrt(n0) * random.normal(table.unpack(samples.shape))
end

local function compile(name, source)
  t.write("source.c", source)
  t.succeeds(("cc -shared -fPIC -I%s/include source.c -o %s -lm"):format(t.quote(t.source), name))
  return name
end

local FILES = {
  t.write(
    "hiss.py",
    [[
def stage(samples, random, n0, link):
    gain = random.uniform(link.tx)[-1] + link.tx
    return gain * samples + n0 ** 0.5 * random.normal(samples.shape)
]]
  ),
  t.write(
    "hiss.m",
    [[
function samples = stage(samples, random, n0, link)
  gain = random.uniform(link.tx)(end) + link.tx;
  samples = gain * samples + sqrt(n0) * random.normal(size(samples));
end
]]
  ),
  compile(
    "hiss.so",
    [[#include <imlab/stage.h>
    #include <math.h>
    bool imlab_stage(const imlab_samples *s, imlab_error *error) {
      double uniform[2];
      double complex noise[4096];
      s->uniform(s, uniform, 2);
      s->normal(s, noise, s->antennas * s->length);
      for (int i = 0; i < s->antennas * s->length; i++)
        s->values[i] = (uniform[1] + 2) * s->values[i] + sqrt(s->n0) * noise[i];
      return true;
    }]]
  ),
}

for _, file in ipairs(FILES) do
  t.test(file .. " steps and sweeps as the same stage in Lua does, on both sides", function()
    local own, known = im.stage("own", file), im.stage("known", in_lua)
    for _, changes in ipairs { {}, { estimator = "lmmse", code = "conv-1/2", iterations = 2 } } do
      local a = link:with(changes):with { tx_stage = own, rx_stage = own }
      local b = link:with(changes):with { tx_stage = known, rx_stage = known }
      local place = { snr = 3, seed = 5, index = 7 }
      t.near(a:frame(place):run().own_received, b:frame(place):run().own_received, 1e-12)
      t.each_engine(function(engine)
        local result = im.sweep { a, b, snr = -8, frames = 5, engine = engine }
        assert(result[2][1].errors > 0)
        t.equal(result[1][1].errors, result[2][1].errors)
      end)
    end
  end)
end

local function python(body) return t.write("mine.py", "def stage(samples):\n    " .. body .. "\n") end

local function octave(body)
  return t.write("mine.m", ("function samples = stage(samples, random)\n%s\nend\n"):format(body))
end

local function frame_with(file)
  return link:with { rx_stage = im.stage("mine", file) }:frame { snr = 10 }
end

t.test("a stage's file is loaded again after an edit, and a saved sweep notices", function()
  local frame = frame_with(python("return 2 * samples")):run()
  t.near(frame.own_received, 2 * frame.received, 1e-12)
  im.sweep { frame.link, snr = 0, frames = 2, save = "stage.json" }
  python("return 3 * samples")
  t.near(frame:run().own_received, 3 * frame.received, 1e-12)
  t.fails(
    function() im.sweep { frame.link, snr = 0, frames = 4, save = "stage.json" } end,
    "another version of rx_stage"
  )
end)

t.test("a dataset has what a stage in Python makes of the samples", function()
  im.dataset("plain.npz", link, { snr = 0, frames = 2, quiet = true })
  im.dataset(
    "own.npz",
    frame_with(python("return -samples")).link,
    { snr = 0, frames = 2, quiet = true }
  )
  t.near(im.load("own.npz").y, -1 * im.load("plain.npz").y, 1e-4)
end)

t.test("a stage's mistakes are named, and the next call works", function()
  for _, case in ipairs {
    { python, "samples *= 2", "it returned NoneType" },
    { python, "return samples[:, 1:]", "[r][i]", "3 x 42" },
    { python, "return samples / 0", "finite" },
    { python, "return 1 / 0", "ZeroDivisionError", "mine.py" },
    { python, "import os; os._exit(3)", "status 3" },
    { octave, "samples = random.normal(0);", "random.normal takes" },
    { octave, "samples = random.normal(1e6, 1e6);", "1000000000000" },
    { octave, 'samples = "text";', "of class char" },
  } do
    local frame = frame_with(case[1](case[2]))
    for _ = 1, 2 do
      t.fails(function() frame:run() end, 'stage "mine" failed in frame 1', table.unpack(case, 3))
    end
    case[1](case[1] == python and "return samples" or "")
    t.equal(frame:run().own_received, frame.received)
  end
end)

t.test("a file of another kind is refused with what it lacks", function()
  t.write("other.py", "def detect(y, h, n0, link): pass\n")
  t.fails(
    function() im.stage("mine", "other.py") end,
    "no function stage(samples, random, n0, link)"
  )
  t.fails(function() im.detector("mine", "hiss.so") end, "does not define imlab_detect")
  t.fails(function() im.stage("mine", compile("none.so", "int x;")) end, "<imlab/stage.h>")
  local broken = [[#include <imlab/stage.h>
    bool imlab_stage(const imlab_samples *s, imlab_error *error) { return s->values[0] = 1 / 0., true; }]]
  t.fails(function() frame_with(compile("broken.so", broken)):run() end, "finite")
end)

t.test("Ctrl-C ends a stage that draws for ever, and the stage then starts afresh", function()
  t.write(
    "endless.py",
    [[
def stage(samples, random, n0, link):
    print("drawing")
    while link.tx == 2:
        random.normal()
    return samples
]]
  )
  local terminal <close> = Terminal.open(t.program .. " --plot none")
  terminal:expect("imlab>")
  terminal:type('set{rx_stage=im.stage("mine", "endless.py")} sweep()'):expect("drawing")
  terminal:press("C-c"):expect("was stopped")
  terminal:press("C-l"):type('set{tx=1} run("rx_stage")'):expect("adds no distortion")
end)
