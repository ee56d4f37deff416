<?xml version="1.0" encoding="utf-8"?>
{% set failing = ["refuted", "contradicted", "vacuous"] %}
{% macro counts(claims) %}
tests="{{ claims|length }}" failures="{{ claims|selectattr('verdict', 'in', failing)|list|length }}" errors="0" skipped="{{ claims|selectattr('verdict', 'eq', 'undecided')|list|length }}" time="{{ '%.3f'|format(claims|sum(attribute='seconds')) }}"
{%- endmacro %}
{% macro evidence(claim) %}
{% for name, text in [("claim", claim.claim), ("given", claim.given), ("method", claim.method), ("true instead", claim.correction)] if text %}
{{ name }}: {{ text }}
{% endfor %}
{% for line in computed_lines(claim) + witness_lines(claim.witness, {}) %}
{{ line|prose }}
{% endfor %}
{% endmacro %}
<testsuites name="dynaudit" {{ counts(results.audits|sum(attribute="claims", start=[])) }}>
{% for audit in results.audits %}
  <testsuite name="{{ audit.title }}" {{ counts(audit.claims) }}>
  {% for claim in audit.claims %}
    <testcase classname="{{ audit.title }}" name="{{ claim.id }}" time="{{ '%.3f'|format(claim.seconds) }}">
    {% if claim.verdict in failing %}
      <failure type="{{ claim.verdict }}" message="{{ claim.verdict }}{{ ' (marginal)' if claim.marginal }}{{ ': ' ~ claim.reason if claim.reason }}">{{ evidence(claim) }}</failure>
    {% elif claim.verdict == "undecided" %}
      <skipped message="undecided{{ ': ' ~ claim.reason if claim.reason }}"/>
    {% else %}
      <system-out>{{ claim.verdict }}{{ ': ' ~ claim.method if claim.method }}</system-out>
    {% endif %}
    </testcase>
  {% endfor %}
  </testsuite>
{% endfor %}
</testsuites>
