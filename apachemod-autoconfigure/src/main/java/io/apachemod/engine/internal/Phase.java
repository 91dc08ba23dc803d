package io.apachemod.engine.internal;

import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Function;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * The hooks of one phase, and how they run. While hooks answer at once, this is a plain
 * loop.
 */
final class Phase<H> {

	private final List<H> hooks;

	private final BiFunction<H, Request, Outcome> call;

	private final boolean runAll;

	private Phase(List<H> hooks, BiFunction<H, Request, Outcome> call, boolean runAll) {
		this.hooks = hooks;
		this.call = call;
		this.runAll = runAll;
	}

	static <H> Phase<H> runFirst(List<H> hooks, BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, call, false);
	}

	static <H> Phase<H> runAll(List<H> hooks, BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, call, true);
	}

	/** Returns the answer that stopped the phase, or DECLINED if none did. */
	Outcome run(Request request) {
		return run(this.hooks, 0, (hook) -> this.call.apply(hook, request), this.runAll);
	}

	static <H> Outcome run(List<H> hooks, int first, Function<H, Outcome> call, boolean runAll) {
		for (int i = first; i < hooks.size(); i++) {
			H hook = hooks.get(i);
			Outcome outcome = Objects.requireNonNull(call.apply(hook), () -> "The hook " + hook + " answered null");
			if (outcome instanceof Outcome.Later) {
				int next = i + 1;
				return outcome.then((answer) -> stops(answer, runAll) ? answer : run(hooks, next, call, runAll));
			}
			if (stops(outcome, runAll)) {
				return outcome;
			}
		}
		return Outcome.DECLINED;
	}

	private static boolean stops(Outcome outcome, boolean runAll) {
		return outcome != Outcome.DECLINED && !(runAll && outcome == Outcome.OK);
	}

}
