return [==[
== imlab.lab
The module for guided labs: `local lab = require "imlab.lab"`. A lab is a script that calls lab.begin,
then lab.say, lab.pause, lab.predict and lab.ask in any order, and at last lab.finish.

  imlab --example lab1                 take a lab; it asks for your name
  imlab --student "Ada L" mylab.lua    the same, with the name given
  imlab --check mylab.lua              test a lab before handing it out
  imlab --marks FOLDER                 turn the records into marks.csv

In a lab, answer(...) or a bare number answers, hint() helps, skip() moves on, and go() ends a pause.
exit leaves, and the same name goes on from there. A record is plain text, and can be forged.
>> local lab = require "imlab.lab"
lab.begin("Rates", "count the bits of a subblock.")
lab.ask{"How many index bits has (4,2)?", answer=2}
lab.finish()
== lab.begin(title, goal)
Prints both, and asks for the student's name. With a name it opens the record, a .json file in the current
folder, and gives the student a seed of their own as current.seed.
>> require("imlab.lab").begin("Rates", "count the bits of a subblock.")
== lab.say(text)
Prints paragraphs. Indented lines stay as they are.
>> require("imlab.lab").say("Each subblock has n subcarriers.")
== lab.pause(text)
Prints the text, and gives the student the prompt until go().
>> require("imlab.lab").pause("Type step() a few times.")
== lab.predict(text)
Asks for a number, which is recorded and not marked, and returns it.
>> guess = require("imlab.lab").predict("What will the BER be?")
== lab.ask{text, answer=, ...}
Gives the student the prompt until the question is answered or skipped.

  answer     a number, a text, a list of right ones, or a function that
             returns any of these when the student answers
  within     a number, or a share such as "5%". By default a whole number
             must be exact, and any other right to three digits.
  choices    a list of texts; answer is then one of them, or its letter
  free       true, in place of answer, for words that the teacher reads
  judge      in place of answer: function(given) returns whether that is
             right, and if not why
  needs      a link, or parameters and snr, that the workspace must have
  solution   for --check: a function that does what the student has to do.
             It may return their answer, and with a judge it must.
  hint, why  texts, for hint() and for after the question

An answer of the wrong kind, or one that cannot be checked yet, costs no try.
>> require("imlab.lab").ask{"Which is ML?", choices={"zf", "ml"}, answer="b"}
== lab.measured(link, snr, advice)
For a question's answer or judge: the student's latest sweep of that link, as a curve with just these
points. Without one that has errors at each, on the student's own seed, it calls lab.wait with the advice.
>> local lab, link = require "imlab.lab", current.link
lab.ask{"What is the BER at 10 dB?", within="2%",
  answer = function() return lab.measured(link, 10)[1].ber end}
== lab.wait(message)
For a question's answer or judge: ends the marking with this message, and the answer costs no try.
>> local lab = require "imlab.lab"
lab.ask{"How many errors has your frame?", answer = function()
  return current.frame.errors or lab.wait("type run() first")
end}
== lab.finish()
Prints the score and the file to hand in. The student then keeps the prompt.
>> require("imlab.lab").finish()
]==]
