package io.apachemod.testing;

import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;

import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import reactor.blockhound.BlockHound;
import reactor.blockhound.BlockingOperationError;

import io.apachemod.pool.Pool;
import io.apachemod.servlet.internal.thread.ContainerThread;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Fails any test that leaks a buffer or a pool, or blocks an event loop. JUnit applies it
 * to every test.
 */
public final class Safeguards implements AfterEachCallback {

	private static final Queue<Throwable> blockingCalls = new ConcurrentLinkedQueue<>();

	private static final Set<Pool> livePools = ConcurrentHashMap.newKeySet();

	static {
		BlockHound.builder()
			.loadIntegrations()
			.allowBlockingCallsInside("java.lang.ClassLoader", "loadClass")
			.allowBlockingCallsInside("ch.qos.logback.classic.Logger", "callAppenders")
			.allowBlockingCallsInside("java.security.SecureRandom", "nextBytes")
			.allowBlockingCallsInside("sun.security.ssl.SSLEngineImpl", "unwrap")
			.allowBlockingCallsInside("sun.security.ssl.SSLEngineImpl", "wrap")
			// Spring's own reading of resources, and its caches, which lock briefly
			.allowBlockingCallsInside("org.springframework.web.reactive.resource.PathResourceResolver", "getResource")
			.allowBlockingCallsInside("org.springframework.util.ConcurrentReferenceHashMap", "doTask")
			.allowBlockingCallsInside("io.lettuce.core.protocol.SharedLock", "incrementWriters")
			// A cache of methods, which Lettuce locks briefly when it asks Sentinel
			.allowBlockingCallsInside("io.lettuce.core.internal.AbstractInvocationHandler$MethodTranslator", "of")
			// A test's own iteration over a Flux, which Reactor wakes under a lock
			.allowBlockingCallsInside("reactor.core.publisher.BlockingIterable$SubscriberIterator", "signalConsumer")
			// The queue of a container's thread, whose lock nobody holds while waiting
			.allowBlockingCallsInside(ContainerThread.class.getName(), "offer")
			.allowBlockingCallsInside(ContainerThread.class.getName(), "isCurrent")
			.allowBlockingCallsInside(ContainerThread.class.getName(), "locked")
			// The hand-over to a container's pool, which locks briefly to add a worker
			.allowBlockingCallsInside("org.apache.tomcat.util.threads.ThreadPoolExecutor", "execute")
			.allowBlockingCallsInside("org.eclipse.jetty.util.thread.QueuedThreadPool", "execute")
			.allowBlockingCallsInside(Safeguards.class.getName(), "blockUntil")
			.blockingMethodCallback((method) -> note(new BlockingOperationError(method)))
			.install();
	}

	/** Lettuce briefly locks its table of a cluster's connections, in lambdas. */
	private static void note(BlockingOperationError call) {
		String caller = Stream.of(call.getStackTrace())
			.map(StackTraceElement::getClassName)
			.dropWhile((name) -> !name.equals("java.util.concurrent.locks.ReentrantLock"))
			.skip(1)
			.findFirst()
			.orElse("");
		if (!caller.startsWith("io.lettuce.core.cluster.PooledClusterConnectionProvider")) {
			blockingCalls.add(call);
		}
	}

	/** Blocks an event loop on purpose, as an application's handler might. */
	public static void blockUntil(CountDownLatch latch) {
		try {
			latch.await();
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
	}

	static void watch(Pool pool) {
		livePools.add(pool);
		pool.onEnd(() -> livePools.remove(pool));
	}

	@Override
	public void afterEach(ExtensionContext context) {
		check();
	}

	public static void check() {
		try {
			Throwable blockingCall = blockingCalls.peek();
			if (blockingCall != null) {
				throw new AssertionError("An event loop was blocked", blockingCall);
			}
			Eventually.holds(() -> assertThat(livePools).as("pools that have not ended").isEmpty());
			Eventually.holds(TrackingAllocator.INSTANCE::assertNoLeak);
		}
		finally {
			blockingCalls.clear();
			livePools.clear();
			TrackingAllocator.INSTANCE.forget();
		}
	}

}
