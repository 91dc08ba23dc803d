package io.apachemod.support.internal.threads;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Runs lookups that can hang and cannot be interrupted, such as those of host names. All
 * who want the same key share one call, so a key that hangs costs one thread.
 *
 * @param <K> what is looked up
 * @param <V> what is found
 */
public final class SharedLookups<K, V> {

	private static final int MOST_THREADS = 64;

	private static final int MOST_QUEUED = 1000;

	private static final int MOST_WAITING_FOR_ONE = 2000;

	private final ThreadPoolExecutor threads;

	private final Map<K, Set<MonoSink<V>>> waiting = new HashMap<>();

	/** Creates lookups with threads of their own, which end when they are idle. */
	public SharedLookups(String threadName) {
		CustomizableThreadFactory factory = new CustomizableThreadFactory(threadName + "-");
		factory.setDaemon(true);
		this.threads = new ThreadPoolExecutor(MOST_THREADS, MOST_THREADS, 10, TimeUnit.SECONDS,
				new LinkedBlockingQueue<>(MOST_QUEUED), factory);
		this.threads.allowCoreThreadTimeOut(true);
	}

	/**
	 * Gives the result of the call that is under way for a key, or else of this one.
	 * Where too many wait, it fails with a {@link RejectedExecutionException}.
	 */
	public Mono<V> find(K key, Callable<V> call) {
		return Mono.create((sink) -> {
			if (join(key, sink)) {
				try {
					this.threads.execute(() -> run(key, call));
				}
				catch (RejectedExecutionException ex) {
					end(key).forEach((waiter) -> waiter.error(ex));
				}
			}
			sink.onCancel(() -> leave(key, sink));
		});
	}

	/** Tells whether this is the first to wait. */
	private synchronized boolean join(K key, MonoSink<V> sink) {
		boolean first = !this.waiting.containsKey(key);
		Set<MonoSink<V>> waiters = this.waiting.computeIfAbsent(key, (absent) -> new HashSet<>());
		if (waiters.size() >= MOST_WAITING_FOR_ONE) {
			throw new RejectedExecutionException("Too many wait for the lookup of " + key);
		}
		waiters.add(sink);
		return first;
	}

	private synchronized void leave(K key, MonoSink<V> sink) {
		this.waiting.getOrDefault(key, new HashSet<>()).remove(sink);
	}

	private synchronized Set<MonoSink<V>> end(K key) {
		Set<MonoSink<V>> waiters = this.waiting.remove(key);
		return (waiters != null) ? waiters : Set.of();
	}

	private void run(K key, Callable<V> call) {
		V found;
		try {
			found = call.call();
		}
		catch (Throwable ex) {
			end(key).forEach((waiter) -> waiter.error(ex));
			return;
		}
		end(key).forEach((waiter) -> waiter.success(found));
	}

}
