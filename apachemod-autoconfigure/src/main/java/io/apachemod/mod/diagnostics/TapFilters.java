package io.apachemod.mod.diagnostics;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.apachemod.bucket.Brigade;
import io.apachemod.config.Config;
import io.apachemod.filter.FilterSource;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * TAP, and one of each later type such as TAP_PROTOCOL, for both chains. A tap reads and
 * changes nothing.
 */
final class TapFilters implements FilterSource {

	private static final Log logger = LogFactory.getLog("io.apachemod.tap");

	private static final PoolKey<AtomicInteger> COUNT = PoolKey.of("taps of this request");

	@Override
	public List<OutputFilterDefinition> outputFilters(Config config) {
		return Stream.of(FilterType.values()).map((type) -> OutputFilterDefinition.of(nameOf(type), type, (request) -> {
			Consumer<Brigade> log = logOf(request, "out", type);
			return (brigade, next) -> {
				log.accept(brigade);
				return next.pass(brigade);
			};
		})).toList();
	}

	@Override
	public List<InputFilterDefinition> inputFilters(Config config) {
		return Stream.of(FilterType.values()).map((type) -> InputFilterDefinition.of(nameOf(type), type, (request) -> {
			Consumer<Brigade> log = logOf(request, "in", type);
			return (upstream) -> upstream.read().doOnNext(log);
		}).keepingLength()).toList();
	}

	private static String nameOf(FilterType type) {
		return (type == FilterType.RESOURCE) ? "TAP" : "TAP_" + type;
	}

	/** Taps are numbered as the data reaches them. */
	private static Consumer<Brigade> logOf(Request request, String direction, FilterType type) {
		String label = request + " " + direction + " " + nameOf(type) + " #"
				+ request.pool().computeIfAbsent(COUNT, AtomicInteger::new).incrementAndGet();
		return (brigade) -> logger.info(label + ": " + brigade);
	}

}
