package io.apachemod.engine.internal;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * The hooks of one phase, and how they run. While hooks answer at once, this is a plain
 * loop.
 */
final class Phase<H> {

	private final String name;

	private final List<Map.Entry<String, H>> named;

	private final List<H> hooks;

	private final BiFunction<H, Request, Outcome> call;

	private final boolean runAll;

	private Phase(HookSorter hooks, Class<H> type, BiFunction<H, Request, Outcome> call, boolean runAll) {
		this.name = nameOf(type);
		this.named = hooks.sortedByName(type).entrySet().stream().map(Map.Entry::copyOf).toList();
		this.hooks = this.named.stream().map(Map.Entry::getValue).toList();
		this.call = call;
		this.runAll = runAll;
	}

	static <H> Phase<H> runFirst(HookSorter hooks, Class<H> type, BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, type, call, false);
	}

	static <H> Phase<H> runAll(HookSorter hooks, Class<H> type, BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, type, call, true);
	}

	/** Returns httpd's name, such as check_user_id. */
	static String nameOf(Class<?> type) {
		return type.getSimpleName().replaceFirst("Hook$", "").replaceAll("\\B[A-Z]", "_$0").toLowerCase(Locale.ROOT);
	}

	/** Returns the answer that stopped the phase, or DECLINED if none did. */
	Outcome run(RequestRecord request) {
		TraceRecorder trace = request.trace;
		return (trace == null) ? run(this.hooks, 0, this.call, request, this.runAll)
				: run(this.named, 0, (hook, same) -> trace.time(request, this.name, hook.getKey(),
						() -> this.call.apply(hook.getValue(), request)), request, this.runAll);
	}

	static <H, A> Outcome run(List<H> hooks, int first, BiFunction<H, A, Outcome> call, A argument, boolean runAll) {
		for (int i = first; i < hooks.size(); i++) {
			H hook = hooks.get(i);
			Outcome outcome;
			try {
				outcome = call.apply(hook, argument);
			}
			catch (Error ex) {
				throw new ModuleErrorException(ex);
			}
			if (outcome == Outcome.DECLINED) {
				continue;
			}
			if (Objects.requireNonNull(outcome, () -> "The hook " + hook + " answered null") instanceof Outcome.Later) {
				int next = i + 1;
				return outcome
					.then((answer) -> stops(answer, runAll) ? answer : run(hooks, next, call, argument, runAll));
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
