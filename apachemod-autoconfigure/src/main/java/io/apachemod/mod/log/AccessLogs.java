package io.apachemod.mod.log;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import org.springframework.util.Assert;
import org.springframework.util.LinkedCaseInsensitiveMap;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.RuleCondition;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

/** Opens each server's logs, and gives them a line for each request. */
final class AccessLogs implements PostConfigHook, LogTransactionHook, AutoCloseable {

	static final Setting<List<NamedFormat>> FORMATS = Setting
		.rules("log-format", AccessLogs::parseFormat, "format", "name")
		.directive("LogFormat")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Formats, each '\"format\" name'. The names common and combined are built in.");

	static final Setting<List<CustomLog>> LOGS = Setting
		.rules("custom-log", AccessLogs::parseLog, "target", "format", "condition")
		.directive("CustomLog", "TransferLog")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.merging((outer, inner) -> inner)
		.help("Access logs, each 'target format [env=name|expr=condition]'. The target is a file, /dev/stdout, slf4j, slf4j:logger, or a pipe to rotatelogs or cat.");

	private static final String COMMON = "%h %l %u %t \"%r\" %>s %b";

	private static final PoolKey<Map<Server, List<OpenLog>>> OPEN = PoolKey.of("access logs");

	private final Clock clock;

	/** One thread, and at most one task waiting for each log. */
	private final Scheduler writing = Schedulers.newBoundedElastic(1, Integer.MAX_VALUE, "apachemod-log", 60, true);

	AccessLogs(Clock clock) {
		this.clock = clock;
	}

	private static NamedFormat parseFormat(Directive line) {
		// A wrong code is refused at its own line
		new LogFormat(line.expect(1, 2, "\"format\" [name]").get(0));
		return new NamedFormat((line.size() == 2) ? line.get(1) : "", line.get(0));
	}

	private static CustomLog parseLog(Directive line) {
		boolean transfer = line.name().equals("TransferLog");
		line.expect(transfer ? 1 : 2, transfer ? 1 : 3,
				transfer ? "target" : "target format [env=name|expr=condition]");
		return new CustomLog(LogTargets.parse(line), transfer ? "" : line.get(1),
				(line.size() == 3) ? RuleCondition.parse(line.get(2), line, false) : RuleCondition.ALWAYS,
				line.context());
	}

	/** Finds what would keep a server's logs from opening, and opens none. */
	static void check(Config server) {
		List<InvalidConfigurationException> mistakes = new ArrayList<>();
		for (CustomLog log : server.get(LOGS)) {
			if (!log.target().seemsWritable()) {
				mistakes.add(new InvalidConfigurationException(log.context().place(), cannotWrite(log), null));
			}
			try {
				format(log.format(), server);
			}
			catch (IllegalArgumentException ex) {
				mistakes
					.add(new InvalidConfigurationException(log.context().place(), String.valueOf(ex.getMessage()), ex));
			}
		}
		if (!mistakes.isEmpty()) {
			throw InvalidConfigurationException.of(mistakes);
		}
	}

	private static String cannotWrite(CustomLog log) {
		return "Cannot write to " + log.target().file() + ". Create its directory, or log to slf4j.";
	}

	@Override
	public boolean runsInCheck() {
		return false;
	}

	@Override
	public void postConfig(List<Server> servers) {
		Map<String, LogWriter> writers = new HashMap<>();
		Map<Server, List<OpenLog>> open = new HashMap<>();
		for (Server server : servers) {
			List<OpenLog> logs = new ArrayList<>();
			for (CustomLog log : server.config().get(LOGS)) {
				try {
					logs.add(new OpenLog(format(log.format(), server.config()), log.condition(),
							writers.computeIfAbsent(log.target().name(), (target) -> open(log))));
				}
				catch (IllegalArgumentException ex) {
					throw new InvalidConfigurationException(log.context().place(), String.valueOf(ex.getMessage()), ex);
				}
			}
			open.put(server, logs);
		}
		servers.get(0).pool().set(OPEN, open);
	}

	/** A LogFormat with no name is for TransferLog, and may itself be only a name. */
	private static LogFormat format(String given, Config config) {
		Map<String, String> named = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
		named.putAll(Map.of("common", COMMON, "combined", COMMON + " \"%{Referer}i\" \"%{User-Agent}i\""));
		config.get(FORMATS).forEach((format) -> named.put(format.name(), format.format()));
		String text = given.isEmpty() ? named.getOrDefault("", COMMON) : given;
		Assert.isTrue(text.contains("%") || named.containsKey(text),
				() -> Names.unknown("log format", text, named.keySet()));
		return new LogFormat(named.getOrDefault(text, text));
	}

	private LogWriter open(CustomLog log) {
		LogWriter.Destination destination = log.target().opener().apply(this.clock);
		try {
			destination.write(List.of());
		}
		catch (IOException ex) {
			throw new IllegalArgumentException(cannotWrite(log), ex);
		}
		return new LogWriter(log.target().name(), destination, this.writing::schedule);
	}

	@Override
	public Outcome logTransaction(Request request) {

		List<OpenLog> logs = Objects.requireNonNull(request.server().pool().get(OPEN))
			.getOrDefault(request.server(), List.of());
		return Outcome.blockingIf(logs.stream().anyMatch((log) -> log.condition().blocks()), () -> {
			logs.stream()
				.filter((log) -> log.condition().test().test(request))
				.forEach((log) -> log.writer().write(log.format().line(request, this.clock.instant())));
			return Outcome.OK;
		});
	}

	@Override
	public void close() {
		// The one thread takes its tasks in order, so this waits for the lines before it
		Mono.just(true).publishOn(this.writing).timeout(Duration.ofSeconds(5), Mono.empty()).block();
		this.writing.dispose();
	}

	record NamedFormat(String name, String format) {
	}

	record CustomLog(LogTargets.Target target, String format, RuleCondition condition, Directive.Context context) {
	}

	private record OpenLog(LogFormat format, RuleCondition condition, LogWriter writer) {
	}

}
