"""Controls and rules as the words of .inp lines, in a network's file units."""

from inpnet.model.control_text import Scope
from inpnet.model.controls import Action, Control, Premise, Rule
from inpnet.model.numerals import spell_number, spell_truncated


def spell_control(control: Control, scope: Scope) -> list[str]:
    words = ["LINK", control.action.link, _action_value(control.action, scope)]
    if control.trigger in ("TIME", "CLOCKTIME"):
        words += ["AT", control.trigger, spell_truncated(control.value)]
    else:
        threshold = spell_number(control.value, scope.threshold_factor(control.node))
        words += ["IF", "NODE", control.node, control.trigger, threshold]
    return words if control.enabled else [*words, "DISABLED"]


def spell_rule(rule: Rule, scope: Scope) -> list[list[str]]:
    lines = [["RULE", rule.label], *(_premise(premise, scope) for premise in rule.premises)]
    for opener, actions in (("THEN", rule.then), ("ELSE", rule.otherwise)):
        for place, action in enumerate(actions):
            noun = scope.link_noun(action.link).upper()
            attribute = "STATUS" if isinstance(action.value, str) else "SETTING"
            value = _action_value(action, scope)
            lines.append(["AND" if place else opener, noun, action.link, attribute, "IS", value])
    if rule.priority:
        lines.append(["PRIORITY", spell_number(rule.priority)])
    return lines if rule.enabled else [*lines, ["DISABLED"]]


def _action_value(action: Action, scope: Scope) -> str:
    if isinstance(action.value, str):
        return action.value
    return spell_number(action.value, scope.setting_factor(action.link))


def _premise(premise: Premise, scope: Scope) -> list[str]:
    subject = ["SYSTEM"]
    if premise.subject != "SYSTEM":
        noun = scope.node_noun if premise.subject == "NODE" else scope.link_noun
        subject = [noun(premise.id).upper(), premise.id]
    if isinstance(premise.value, str):
        value = premise.value
    elif premise.attribute in ("TIME", "CLOCKTIME"):
        value = spell_truncated(premise.value)
    else:
        value = spell_number(premise.value, scope.premise_factor(premise.attribute, premise.id))
    return [premise.joiner, *subject, premise.attribute, premise.relation, value]
