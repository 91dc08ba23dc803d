package io.apachemod.mod.headers;

import java.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.Regex;
import io.apachemod.expr.Expression;
import io.apachemod.expr.RuleCondition;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ForcedHeaders;

/**
 * One Header or RequestHeader line.
 *
 * @param fixedValue the value as it is sent, where it is the same for every request
 * @param forces whether it gives a request header a value
 */
record HeaderRule(boolean always, Action action, String name, @Nullable Regex pattern, Function<Request, String> value,
		@Nullable String fixedValue, RuleCondition condition, Stage stage, boolean blocks, boolean forces) {

	/** What the cache and compression go by, so rules for these run before them. */
	private static final Pattern ABOUT_CONTENT = Pattern
		.compile("(?i).*cache-control|expires|pragma|vary|set-cookie|last-modified|content-(type|encoding)");

	static HeaderRule parse(Directive line, Clock clock) {
		boolean response = line.name().equals("Header");
		String syntax = (response ? "[always] " : "")
				+ "action name [value [replacement]] [early|env=[!]name|expr=condition]";
		Deque<String> words = new ArrayDeque<>(line.expect(2, syntax).arguments());
		boolean always = response && words.getFirst().matches("(?i)always|onsuccess")
				&& words.removeFirst().equalsIgnoreCase("always");
		Action action = Action.named(words.removeFirst());
		Assert.isTrue(response || (action != Action.ECHO && action != Action.NOTE),
				() -> "Only Header can " + action.name().toLowerCase(Locale.ROOT) + ".");
		Assert.isTrue(words.size() > action.operands && words.size() <= action.operands + 2,
				() -> "Write it as: " + line.name() + " " + syntax);
		String name = StringUtils.trimTrailingCharacter(words.removeFirst(), ':');
		Assert.isTrue(action == Action.ECHO || name.matches("[\\w!#$%&'*+.^`|~-]+"),
				() -> "'" + name + "' is no header name.");
		Regex pattern = (action == Action.ECHO) ? Regex.of(name, true)
				: (action.operands == 2) ? Regex.of(words.removeFirst(), false) : null;
		String text = (action.operands > 0) ? words.removeFirst() : "";
		Expression expression = text.startsWith("expr=") ? Expression.text(text.substring(5), line) : null;
		String clause = words.pollFirst();
		boolean early = "early".equalsIgnoreCase(clause);
		Assert.isTrue(!early || line.context().scope().isServerWide(),
				"A rule runs 'early' before any section is known. Put it at the top level or in a virtual host.");
		RuleCondition condition = (clause == null || early) ? RuleCondition.ALWAYS
				: RuleCondition.parse(clause, line, true);
		Stage stage = early ? Stage.EARLY : (response && action != Action.ECHO && ABOUT_CONTENT.matcher(name).matches())
				? Stage.CONTENT : Stage.LATE;
		return new HeaderRule(always, action, name, pattern,
				(expression != null) ? expression::evaluate : HeaderFormat.compile(text, clock),
				(expression == null && HeaderFormat.isPlain(text)) ? Table.toWire(text) : null, condition, stage,
				condition.blocks() || (expression != null && expression.blocks()), !response && action.operands == 1);
	}

	/** Tells whether the rule changes or removes the cookies that are there. */
	boolean changesCookies() {
		return !this.always && this.stage == Stage.CONTENT && this.name.equalsIgnoreCase(HttpHeaders.SET_COOKIE)
				&& (this.action.operands != 1 || this.action == Action.SET);
	}

	/** Tells whether the rule adds text to a cookie that is there. */
	boolean extendsCookies() {
		return !this.always && this.name.equalsIgnoreCase(HttpHeaders.SET_COOKIE)
				&& (this.action == Action.APPEND || this.action == Action.MERGE);
	}

	/** Returns what a rule that changes cookies leaves of one cookie. */
	@Nullable String change(Request request, String cookie) {
		if (!this.condition.test().test(request)) {
			return cookie;
		}
		return (this.pattern != null) ? edited(request, cookie) : null;
	}

	private String edited(Request request, String old) {
		return Table.toWire(edit(Table.fromWire(old), this.value.apply(request)));
	}

	void apply(Request request, Table headers) {
		if (!this.condition.test().test(request)) {
			return;
		}
		String value = (this.fixedValue != null) ? this.fixedValue : Table.toWire(this.value.apply(request));
		List<String> present = (this.action == Action.SET || this.action == Action.ADD) ? List.of()
				: new ArrayList<>(headers.getOrEmpty(this.name));
		if (this.forces && (this.action == Action.SET || !headers.containsHeader(this.name))) {
			ForcedHeaders.add(request, this.name);
		}
		switch (this.action) {
			case SET -> headers.set(this.name, value);
			case ADD -> headers.add(this.name, value);
			case UNSET -> headers.unset(this.name);
			case SETIFEMPTY -> headers.put(this.name, present.isEmpty() ? List.of(value) : present);
			case APPEND, MERGE -> {
				if (present.isEmpty()) {
					present.add(value);
				}
				else if (this.action == Action.APPEND
						|| !List.of(StringUtils.tokenizeToStringArray(present.get(0), ",")).contains(value)) {
					present.set(0, (present.get(0) + ", " + value).trim());
				}
				headers.put(this.name, present);
			}
			case EDIT, EDIT_ALL -> {
				headers.unset(this.name);
				present.forEach((old) -> headers.add(this.name, edited(request, old)));
			}
			case ECHO -> request.headersIn().forEach((name, values) -> {
				if (Objects.requireNonNull(this.pattern).test(name)) {
					headers.add(name, String.join(", ", values));
				}
			});
			case NOTE -> present.stream().findFirst().ifPresent((first) -> request.notes().set(value, first));
		}
	}

	/**
	 * As in httpd, each further match is looked for in the rest, which has a start of its
	 * own.
	 */
	private String edit(String text, String replacement) {
		StringBuilder result = new StringBuilder();
		String rest = text;
		for (MatchResult match = Objects.requireNonNull(this.pattern).find(rest); match != null; match = this.pattern
			.find(rest)) {
			result.append(rest, 0, match.start()).append(Regex.substitute(replacement, match));
			rest = rest.substring(match.end());
			if (this.action == Action.EDIT || match.end() == 0 || rest.isEmpty()) {
				break;
			}
		}
		return result + rest;
	}

	enum Stage {

		EARLY, CONTENT, LATE

	}

	enum Action {

		ADD(1), APPEND(1), ECHO(0), EDIT(2), EDIT_ALL(2), MERGE(1), NOTE(1), SET(1), SETIFEMPTY(1), UNSET(0);

		private final int operands;

		Action(int operands) {
			this.operands = operands;
		}

		static Action named(String word) {
			List<String> names = Stream.of(values())
				.map((action) -> action.name().toLowerCase(Locale.ROOT).replace("_all", "*"))
				.toList();
			int index = names.indexOf(word.toLowerCase(Locale.ROOT));
			Assert.isTrue(index >= 0, () -> Names.unknown("action", word, names));
			return values()[index];
		}

	}

}
