package io.apachemod.mod.auth;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.expr.RuleCondition;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * Order, Allow, Deny and Satisfy. As in httpd, they come from the innermost section that
 * has any of them, and nothing of the outer ones is kept.
 */
record OrderAllowDeny(List<Switch> allowFirst, List<Switch> satisfyAny, RequireRule allow, RequireRule deny) {

	static final Setting<List<Switch>> ORDER = Setting.wordRules("order", OrderAllowDeny::parseOrder)
		.directive("Order")
		.override(OverrideClass.LIMIT)
		.help("With allow,deny a client must be allowed and not denied. With deny,allow it must be allowed or not denied.");

	static final Setting<List<RequireRule>> ALLOW = Setting.rules("allow", OrderAllowDeny::parseClients)
		.directive("Allow")
		.override(OverrideClass.LIMIT)
		.help("Clients to allow, each 'from' and then all, addresses, host names or env=[!]name.");

	static final Setting<List<RequireRule>> DENY = Setting.rules("deny", OrderAllowDeny::parseClients)
		.directive("Deny")
		.override(OverrideClass.LIMIT)
		.help("Clients to deny, written as for allow.");

	static final Setting<List<Switch>> SATISFY = Setting.wordRules("satisfy", OrderAllowDeny::parseSatisfy)
		.directive("Satisfy")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Whether a request must pass both Order and Require (all), or either (any).");

	private static final Function<Config, Optional<OrderAllowDeny>> INNERMOST = OrderAllowDeny::innermost;

	static Optional<OrderAllowDeny> of(Config config) {
		return config.derive(INNERMOST);
	}

	private static Optional<OrderAllowDeny> innermost(Config config) {
		return config.layers()
			.stream()
			.filter((layer) -> Stream.of(ORDER, ALLOW, DENY, SATISFY).anyMatch((setting) -> layer.own(setting) != null))
			.reduce((outer, inner) -> inner)
			.map((layer) -> new OrderAllowDeny(own(layer, ORDER), own(layer, SATISFY),
					RequireRule.of(false, false, own(layer, ALLOW)), RequireRule.of(false, false, own(layer, DENY))));
	}

	private static <T> List<T> own(Config.Layer layer, Setting<List<T>> setting) {
		return Objects.requireNonNullElse(layer.own(setting), List.of());
	}

	private static Switch parseOrder(Directive line) {
		String order = String.join("", line.arguments()).replace(",", "").toLowerCase(Locale.ROOT);
		Assert.isTrue(order.matches("allowdeny|denyallow|mutual-failure"), "Write 'allow,deny' or 'deny,allow'.");
		return new Switch(!order.equals("denyallow"), line.context());
	}

	private static Switch parseSatisfy(Directive line) {
		Assert.isTrue(line.size() == 1 && line.get(0).matches("(?i)all|any"), "Write 'all' or 'any'.");
		return new Switch(line.get(0).equalsIgnoreCase("any"), line.context());
	}

	private static RequireRule parseClients(Directive line) {
		Assert.isTrue(line.size() > 1 && line.get(0).equalsIgnoreCase("from"),
				() -> "Write it as: " + line.name() + " from all|address|host|env=[!]name...");
		return RequireRule.of(false, false, line.from(1)
			.stream()
			.map((word) -> new RequireRule(line.context()::isFor, false, parseClient(word, line), false, List.of()))
			.toList());
	}

	private static Requirement parseClient(String word, Directive line) {
		if (word.equalsIgnoreCase("all")) {
			return (request) -> Requirement.GRANTED;
		}
		if (StringUtils.startsWithIgnoreCase(word, "env=")) {
			Predicate<Request> test = RuleCondition.parse(word, line, false).test();
			return (request) -> Requirement.grantedIf(test.test(request));
		}
		Directive one = new Directive(line.name(), List.of(word), word, List.of(), line.context());
		if (word.matches("[\\d.*,]+|.*[:/].*")) {
			return ClientRequirements.ip(one);
		}
		Assert.isTrue(word.matches("[\\w.-]+"),
				() -> "'" + word + "' is neither an address nor a host name. A comment needs a line of its own.");
		return ClientRequirements.host(one);
	}

	boolean suffices(Request request) {
		return isOn(this.satisfyAny, request);
	}

	/** Answers {@link Requirement#GRANTED} or {@link Requirement#DENIED}. */
	Outcome check(Request request) {
		boolean allowFirst = isOn(this.allowFirst, request);
		return this.allow.check(request, false).then((allowed) -> {
			// An allowed client is in under deny,allow, and any other is out under
			// allow,deny
			if (allowed.equals(Requirement.GRANTED) != allowFirst) {
				return Requirement.grantedIf(!allowFirst);
			}
			return this.deny.check(request, false)
				.then((denied) -> Requirement
					.grantedIf(denied.equals(Requirement.DENIED) || denied.equals(RequireRule.NEUTRAL)));
		});
	}

	private static boolean isOn(List<Switch> lines, Request request) {
		return lines.stream()
			.filter((line) -> line.context().isFor(request.method()))
			.reduce((earlier, later) -> later)
			.map(Switch::on)
			.orElse(false);
	}

	/** A line that holds for the methods of its Limit. */
	record Switch(boolean on, Directive.Context context) {
	}

}
