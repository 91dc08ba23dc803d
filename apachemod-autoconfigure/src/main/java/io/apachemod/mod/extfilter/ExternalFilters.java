package io.apachemod.mod.extfilter;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.filter.FilterSource;
import io.apachemod.filter.InputFilter;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.ProtocolFlag;
import io.apachemod.filter.Streams;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Makes a filter of each program, and keeps count of the processes. */
final class ExternalFilters implements FilterSource {

	static final Setting<Integer> MAX_PROCESSES = Setting.integer("ext-filter.max-processes", 64, 1, 300)
		.directive("ExtFilterMaxProcesses")
		.in(Scope.SERVER)
		.help("Most programs that run at one time. A request for one more is a 503.");

	private static final Log logger = LogFactory.getLog(ExternalFilters.class);

	private final AtomicInteger running = new AtomicInteger();

	@Override
	public List<OutputFilterDefinition> outputFilters(Config config) {
		return config.get(FilterProgram.DEFINITIONS)
			.stream()
			.filter((program) -> !program.input())
			.map(this::outputFilter)
			.toList();
	}

	@Override
	public List<InputFilterDefinition> inputFilters(Config config) {
		return config.get(FilterProgram.DEFINITIONS)
			.stream()
			.filter(FilterProgram::input)
			.map(this::inputFilter)
			.toList();
	}

	private OutputFilterDefinition outputFilter(FilterProgram program) {
		return OutputFilterDefinition.of(program.name(), program.type(), (request) -> {
			Table headers = request.headersOut();
			headers.dropChecksums();
			// A handler that knows about HEAD, and one that says 304, have no body to
			// work on
			boolean headersOnly = request.status() == 204 || request.status() == 304
					|| request.method().equals(HttpMethod.HEAD);
			ProgramRun run = new ProgramRun(program, request, headers, this.running);
			if (headersOnly) {
				run.markType();
				return (brigade, next) -> next.pass(withoutData(brigade));
			}
			OutputFilter filter = Streams.outputFilter(request, run);
			return (brigade, next) -> run.inTime(filter.filter(brigade, next));
		})
			.order(program.order())
			.protocol(program.preservesLength() ? ProtocolFlag.NO_BYTERANGE : ProtocolFlag.CHANGE_LENGTH)
			.when((request) -> applies(program, request, request.headersOut()));
	}

	private static Brigade withoutData(Brigade brigade) {
		Brigade markers = Brigade.of(brigade.hasEos() ? Bucket.eos() : Bucket.flush());
		return brigade.hasError() ? brigade : markers;
	}

	private InputFilterDefinition inputFilter(FilterProgram program) {
		InputFilterDefinition definition = InputFilterDefinition.of(program.name(), program.type(), (request) -> {
			ProgramRun run = new ProgramRun(program, request, new Table(), this.running);
			if (program.outType() != null) {
				request.headersIn().set(HttpHeaders.CONTENT_TYPE, program.outType());
			}
			InputFilter filter = Streams.inputFilter(request, run);
			return (upstream) -> run.inTime(filter.read(upstream));
		}).when((request) -> applies(program, request, request.headersIn()));
		return program.preservesLength() ? definition.keepingLength() : definition;
	}

	private static boolean applies(FilterProgram program, Request request, Table headers) {
		boolean applies = program.appliesTo(request, headers);
		if (!applies && ProgramOptions.of(request.config()).debugLevel() > 0) {
			logger.info(program.name() + " is skipped for " + request + ", by its intype, enableenv or disableenv");
		}
		return applies;
	}

}
