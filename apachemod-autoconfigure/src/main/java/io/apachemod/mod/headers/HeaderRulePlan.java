package io.apachemod.mod.headers;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The rules of one merged configuration, sorted by when they run. */
final class HeaderRulePlan {

	private final Map<HeaderRule.Stage, List<HeaderRule>> always = new EnumMap<>(HeaderRule.Stage.class);

	private final Map<HeaderRule.Stage, List<HeaderRule>> others = new EnumMap<>(HeaderRule.Stage.class);

	private final List<HeaderRule> cookieRules;

	private final boolean extendsCookies;

	private final boolean blocks;

	HeaderRulePlan(List<HeaderRule> rules) {
		rules.forEach((rule) -> (rule.always() ? this.always : this.others)
			.computeIfAbsent(rule.stage(), (absent) -> new ArrayList<>())
			.add(rule));
		this.cookieRules = rules.stream().filter(HeaderRule::changesCookies).toList();
		this.extendsCookies = rules.stream().anyMatch(HeaderRule::extendsCookies);
		this.blocks = rules.stream().anyMatch(HeaderRule::blocks);
	}

	boolean blocks() {
		return this.blocks;
	}

	boolean extendsCookies() {
		return this.extendsCookies;
	}

	boolean changesCookies() {
		return !this.cookieRules.isEmpty();
	}

	/** Returns what the rules leave of one cookie. */
	@Nullable String change(Request request, String cookie) {
		String rest = cookie;
		for (HeaderRule rule : this.cookieRules) {
			rest = (rest != null) ? rule.change(request, rest) : null;
		}
		return rest;
	}

	void apply(HeaderRule.Stage stage, boolean always, Request request, Table headers) {
		for (HeaderRule rule : (always ? this.always : this.others).getOrDefault(stage, List.of())) {
			rule.apply(request, headers);
		}
	}

}
