package io.apachemod.mod.compress.internal.coding;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.Assert;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.hook.StatusHook;
import io.apachemod.mod.compress.ContentCoding;

/**
 * The codings that work here, and what they share: memory, and threads for costly work.
 */
public final class CodingRegistry implements StatusHook, AutoCloseable {

	private static final Log logger = LogFactory.getLog(CodingRegistry.class);

	private static final int MOST_WAITING = 100_000;

	private final Map<String, ContentCoding> loaded = new LinkedHashMap<>();

	private final Map<String, CodingStatistics> statistics = new LinkedHashMap<>();

	private final Set<String> known = new LinkedHashSet<>();

	private final Map<String, Supplier<ContentCoding.Decoder>> decoders = new LinkedHashMap<>();

	private final Scheduler workers = Schedulers.newBoundedElastic(Runtime.getRuntime().availableProcessors(),
			MOST_WAITING, "apachemod-compress", 60, true);

	private final MemoryBudget budget = new MemoryBudget();

	public CodingRegistry(List<ContentCoding> beans) {
		Map<String, Supplier<ContentCoding>> all = new LinkedHashMap<>();
		all.put("br", BrotliCoding::new);
		all.put("zstd", ZstdCoding::new);
		all.put("gzip", GzipCoding::new);
		beans.forEach((bean) -> all.put(bean.name(), () -> bean));
		all.forEach(this::load);
		this.decoders.putIfAbsent("deflate", DeflateDecoder::new);
	}

	public static String canonical(String token) {
		String name = token.toLowerCase(Locale.ROOT);
		return name.equals("x-gzip") ? "gzip" : name;
	}

	private void load(String name, Supplier<ContentCoding> source) {
		if (!name.matches("[a-z0-9][a-z0-9._-]*") || name.equals("identity")) {
			throw new InvalidConfigurationException("The ContentCoding '" + name + "'",
					"Its name must be a token in lower case, other than 'identity'.", null);
		}
		this.known.add(name);
		try {
			ContentCoding coding = source.get();
			coding.load();
			this.loaded.put(name, coding);
			this.statistics.put(name, new CodingStatistics());
			Supplier<ContentCoding.Decoder> decoder = coding.decoders();
			if (decoder != null) {
				this.decoders.put(name, decoder);
			}
		}
		catch (LinkageError | RuntimeException ex) {
			logger.warn("The coding " + name + " is left out, because its library did not load: "
					+ NestedExceptionUtils.getMostSpecificCause(ex));
		}
	}

	public void requireKnown(String name) {
		Assert.isTrue(this.known.contains(canonical(name)), () -> Names.unknown("coding", name, this.known));
	}

	/** Returns those of some codings that work, in the given order. */
	public List<ContentCoding> named(Stream<String> names) {
		return names.map(CodingRegistry::canonical).distinct().map(this.loaded::get).filter(Objects::nonNull).toList();
	}

	public Set<String> names() {
		return this.known;
	}

	public Map<String, Supplier<ContentCoding.Decoder>> decoders() {
		return this.decoders;
	}

	Map<String, CodingStatistics> statistics() {
		return this.statistics;
	}

	public CodingStatistics statisticsOf(ContentCoding coding) {
		return Objects.requireNonNull(this.statistics.get(coding.name()));
	}

	@Override
	public Map<String, Map<String, ?>> status() {
		Map<String, Map<String, ?>> status = new LinkedHashMap<>();
		this.statistics.forEach((name, statistics) -> status.put("coding " + name, statistics.status()));
		status.put("memory for compression", this.budget.status());
		return status;
	}

	public MemoryBudget budget() {
		return this.budget;
	}

	public Scheduler workers() {
		return this.workers;
	}

	@Override
	public void close() {
		this.workers.dispose();
	}

}
