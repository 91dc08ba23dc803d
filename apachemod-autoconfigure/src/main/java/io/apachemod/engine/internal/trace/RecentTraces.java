package io.apachemod.engine.internal.trace;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.engine.Inspector;
import io.apachemod.hook.ChildInitHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

/**
 * The traces of the last requests. While no scope asks for any, no request records one.
 */
public final class RecentTraces implements PreConfigHook, ChildInitHook {

	static final Setting<Boolean> ENABLED = Setting.flag("trace.enabled", false)
		.directive("RequestTrace")
		.help("Whether each step of a request is recorded, for the status page and the Actuator endpoint.");

	static final Setting<Integer> KEEP = Setting.integer("trace.keep", 20, 1, 1000)
		.directive("RequestTraceKeep")
		.in(Scope.SERVER)
		.help("How many traces are kept.");

	private final Deque<Inspector.Trace> last = new ArrayDeque<>();

	private boolean askedFor;

	private volatile boolean recording;

	public ModuleSettings settings() {
		return ModuleSettings.of(ENABLED, KEEP).checking(ENABLED, (on) -> this.askedFor |= on);
	}

	@Override
	public void preConfig(Pool pool) {
		this.askedFor = false;
	}

	@Override
	public void childInit(Server main) {
		this.recording = this.askedFor;
	}

	/**
	 * Returns {@code null} while no scope asks for traces.
	 * @param lastSteps adds what is known only at the request's end
	 */
	public @Nullable TraceRecorder begin(Request request, Runnable lastSteps) {
		if (!this.recording) {
			return null;
		}
		TraceRecorder trace = new TraceRecorder(request);
		trace.matched(request);
		request.pool().onEnd(() -> {
			if (trace.isWanted()) {
				lastSteps.run();
				keep(trace.finish(request), request.server().config().get(KEEP));
			}
		});
		return trace;
	}

	private synchronized void keep(Inspector.Trace trace, int most) {
		this.last.addFirst(trace);
		while (this.last.size() > most) {
			this.last.removeLast();
		}
	}

	public synchronized List<Inspector.Trace> last() {
		return List.copyOf(this.last);
	}

}
