package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.testing.Daemon;
import io.apachemod.testing.RedisServer;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

/**
 * Three instances share a Redis under Sentinel, through faults. Each item is written once
 * around a fault and read on all instances before the next, so that no purge hides the
 * loss of another.
 */
@Tag("interop")
@Timeout(280)
class InstancesSoakTests {

	private static final List<Item> ITEMS = IntStream.range(0, Soak.size(40, 120)).mapToObj(Item::new).toList();

	private static final Duration BETWEEN_WRITES = Duration.ofMillis(40);

	private final Ledger ledger = new Ledger(Instances.MAX_LAG);

	private final Instances instances = new Instances();

	private final ExecutorService threads = Executors.newCachedThreadPool();

	private final List<Future<?>> readers = new ArrayList<>();

	private final Random random = new Random(1);

	private volatile boolean reading = true;

	private int probes;

	@Test
	void faultsFailNoRequestAndLeaveNoBodyOlderThanTheBound(@TempDir Path directory) throws Exception {
		assumeTrue(Soak.FULL || !Boolean.getBoolean("test.rerun"), "A build has time for one stack");
		try (RedisServer redis = RedisServer.sentinel(directory); this.instances) {
			this.instances.start(redis, directory);
			awaitSharing();
			readAll();
			for (int i = 0; i < 2 * Instances.COUNT; i++) {
				int seed = i;
				this.readers.add(this.threads.submit(() -> keepReading(seed % Instances.COUNT, new Random(seed))));
			}
			try {
				runFaults(redis);
			}
			finally {
				this.reading = false;
				this.threads.shutdown();
			}
			for (Future<?> reader : this.readers) {
				reader.get();
			}
			this.instances.assertNoLeak();
		}
	}

	private void runFaults(RedisServer redis) throws Exception {
		if (Soak.FULL) {
			writeAll(ITEMS, 0);
			settle("no fault");
		}
		// The restart then brings back entries that were purged long before
		redis.callAll("SAVE");
		pauseAnInstance();
		settle("paused instance");
		writeAround(redis::restart);
		settle("restart of Redis");
		Daemon master = redis.masters().get(0);
		writeAround(redis::failOver);
		settle("failover");
		if (Soak.FULL) {
			master.restart();
			hang(redis);
		}
	}

	/**
	 * Sentinel replaces the master, which keeps its connections and later wakes as one.
	 */
	private void hang(RedisServer redis) throws Exception {
		await().atMost(Duration.ofSeconds(60))
			.until(() -> redis.call("INFO", "replication").toString().contains("state=online"));
		writeAround(redis::pause);
		outwaitTheBound();
		readAll();
		writeAround(redis::resume);
		settle("hanging master");
	}

	/**
	 * The requests are there before it wakes, and race with the purges that it missed.
	 */
	private void pauseAnInstance() throws Exception {
		List<ItemClient> clients = new ArrayList<>();
		List<ItemClient.Answer> answers = new ArrayList<>();
		try {
			while (clients.size() < ITEMS.size()) {
				clients.add(connect(0));
			}
			this.instances.signalFirst("STOP");
			try {
				writeAll(ITEMS, 1);
				outwaitTheBound();
				for (Item item : ITEMS) {
					answers.add(clients.get(item.number()).ask(item, this.random));
				}
			}
			finally {
				this.instances.signalFirst("CONT");
			}
			for (ItemClient.Answer answer : answers) {
				answer.check();
			}
		}
		finally {
			for (ItemClient client : clients) {
				client.close();
			}
		}
	}

	private void writeAround(Runnable fault) throws Exception {
		int before = ITEMS.size() / 4;
		writeAll(ITEMS.subList(0, before), 0);
		Future<?> faulting = this.threads.submit(fault);
		writeAll(ITEMS.subList(before, ITEMS.size()), 0);
		faulting.get();
	}

	private void writeAll(List<Item> items, int firstInstance) throws Exception {
		for (Item item : items) {
			try (ItemClient client = connect(this.random.nextInt(firstInstance, Instances.COUNT))) {
				client.write(item, this.random);
			}
			Thread.sleep(BETWEEN_WRITES.toMillis());
		}
	}

	private void settle(String fault) throws Exception {
		outwaitTheBound();
		readAll();
		awaitSharing();
		// Again, since Redis may have brought something back
		readAll();
		checkReaders();
		Soak.report("three instances, " + fault, this.ledger.figures());
	}

	private void outwaitTheBound() throws Exception {
		await().pollInSameThread().pollDelay(Duration.ZERO).atMost(Duration.ofSeconds(60)).until(() -> {
			checkReaders();
			return IntStream.range(0, Instances.COUNT).noneMatch(this.ledger::awaits);
		});
		Thread.sleep(Instances.MAX_LAG.toMillis());
	}

	private void checkReaders() throws Exception {
		for (Future<?> reader : this.readers) {
			if (reader.isDone()) {
				reader.get();
			}
		}
	}

	private void readAll() throws IOException {
		for (int instance = 0; instance < Instances.COUNT; instance++) {
			try (ItemClient client = connect(instance)) {
				for (Item item : ITEMS) {
					client.ask(item, this.random).check();
				}
			}
		}
	}

	private Void keepReading(int instance, Random choices) throws Exception {
		try (ItemClient client = connect(instance)) {
			while (this.reading) {
				client.ask(Soak.pick(choices, ITEMS), choices).check();
				client.confirmPurges();
				Thread.sleep(Soak.size(20, 5));
			}
		}
		return null;
	}

	/** Waits until what each instance makes is a hit on the next. */
	private void awaitSharing() {
		for (int i = 0; i < Instances.COUNT; i++) {
			int maker = i;
			await().pollInSameThread().pollDelay(Duration.ZERO).atMost(Duration.ofSeconds(60)).until(() -> {
				String query = "?probe=" + this.probes++;
				try (ItemClient first = connect(maker); ItemClient next = connect((maker + 1) % Instances.COUNT)) {
					return !first.isHit(ITEMS.get(1), query) && next.isHit(ITEMS.get(1), query);
				}
			});
		}
	}

	private ItemClient connect(int instance) throws IOException {
		return new ItemClient(this.instances, instance, this.ledger);
	}

}
