package io.apachemod.engine.internal.record;

import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.config.internal.files.OpenedFile;
import io.apachemod.engine.internal.trace.TraceRecorder;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.PathSpelling;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.url.ShownUrl;

/** The part of a request's record that reads and changes its {@link UrlMapping}. */
public abstract class MappedRequest extends ReceivedRequest implements PathSpelling.Sent {

	UrlMapping mapping;

	/** None unless the configuration traces some requests. */
	private @Nullable TraceRecorder trace;

	MappedRequest(Transport transport, ServerRecord server, Pool pool, Instant startTime, @Nullable Request main) {
		super(transport, server, pool, startTime, main);
		this.mapping = new UrlMapping(this.head, server.config());
	}

	/** Returns the mapping, to come back to it or to see whether it was replaced. */
	public UrlMapping mapping() {
		return this.mapping;
	}

	public void mapping(UrlMapping mapping) {
		this.mapping = mapping;
	}

	/**
	 * Puts the client's path in its normal form.
	 * @throws ResponseStatusException if it has none, and leaves it as it came
	 */
	public void normalisePath() {
		String raw = this.head.rawPath();
		this.mapping.path = UrlPath.parse(
				hasEncodedSlash(PathSpelling.EncodedSlashes.ON) ? PathSpelling.decodeSlashes(raw) : raw,
				mergesSlashes());
		this.mapping.sent = UnnormalisedPath.of(raw, this.mapping.path);
		if (hasEncodedSlash(PathSpelling.EncodedSlashes.OFF)) {
			throw new ResponseStatusException(HttpStatus.NOT_FOUND);
		}
	}

	/** Tells whether the client's path has a {@code %2F}, under such a setting. */
	private boolean hasEncodedSlash(PathSpelling.EncodedSlashes setting) {
		return PathSpelling.hasEncodedSlash(this.head.rawPath()) && PathSpelling.says(this.server.config(), setting);
	}

	private boolean mergesSlashes() {
		return this.server.config().get(PathSpelling.MERGE_SLASHES);
	}

	@Override
	public String sentPath() {
		UnnormalisedPath sent = this.mapping.sent;
		return (sent != null) ? sent.forUpstream(this.mapping.applicationPath(), virtualHost()) : rawPath();
	}

	/** Decides how far a path goes as it came, once the outer phases have run. */
	public void settleSentPath(BooleanSupplier hasRules, BooleanSupplier hasUsersHandlers) {
		UnnormalisedPath sent = this.mapping.sent;
		// Where a setting says how to read the path, the application reads it so too
		if (sent != null && fileInfo() == null && handler() == null
				&& !this.server.config().isSet(PathSpelling.MERGE_SLASHES)
				&& !hasEncodedSlash(PathSpelling.EncodedSlashes.ON)) {
			sent.settle(this.mapping.applicationPath(), isGetOrHead(), virtualHost(), hasRules, hasUsersHandlers);
		}
	}

	public boolean sentPathReaches(UnnormalisedPath.Reach reach) {
		return this.mapping.sent != null && this.mapping.sent.reach() == reach;
	}

	/** Returns the path that the web filters get, still encoded. */
	public String pathForFilters() {
		return this.mapping.pathForFilters();
	}

	/** Says whether to start again in the normal form if the next hook sends content. */
	public void onTrial(boolean onTrial) {
		this.mapping.onTrial = onTrial;
	}

	public void startAgainInNormalForm() {
		this.mapping.onTrial = false;
		internalRedirect(Objects.requireNonNull(this.mapping.sent).normalTarget(this.head.query()));
	}

	/** Merges the sections for a path, as the request now stands. */
	public Outcome matchSections(String path) {
		return matchSectionsAsSpelt(PathSpelling.merge(path));
	}

	/** The same, for a path whose doubled slashes count. */
	public Outcome matchSectionsAsSpelt(String path) {
		return Outcome.blockingIf(virtualHost().blocks(this.mapping.walked), () -> {
			mergeSections(path);
			return Outcome.DECLINED;
		});
	}

	private void mergeSections(String path) {
		UrlMapping now = this.mapping;
		Path name = (now.filename != null) ? now.filename.getFileName() : null;
		String lastSegment = (now.filename != null) ? Objects.toString(name, "")
				: path.substring(path.lastIndexOf('/') + 1);
		String fileName = (now.fileInfo != null && now.fileInfo.isDirectory() && path.endsWith("/")) ? "" : lastSegment;
		// As in httpd, what a front file passes on is no file
		boolean passedOn = StringUtils.startsWithIgnoreCase(now.handler, ProxyHandover.HANDLER_PREFIX)
				&& ApplicationUpstream.isFront(now.config);
		now.config = virtualHost().configFor(now.walked, passedOn ? null : fileName, now.fileInfo != null, path,
				upstreamUrls(), this, now.env::set);
		now.moved = false;
		TraceRecorder trace = traceRecorder();
		if (trace != null) {
			trace.matched(this);
		}
	}

	/** Tells whether sections for upstreams could hold. */
	public boolean meetsProxySections() {
		return virtualHost().hasProxies() && ProxyHandover.isProxy(this.mapping.handler);
	}

	/**
	 * Returns the upstream's URL as httpd reads it, decoded and with no query, and as a
	 * Java upstream does, to which {@code /a;b//c} is {@code /a/c}.
	 */
	private List<String> upstreamUrls() {
		if (!meetsProxySections()) {
			return List.of();
		}
		String url = Objects.requireNonNull(this.mapping.handler)
			.substring(ProxyHandover.HANDLER_PREFIX.length())
			.split("\\?", 2)[0];
		int slash = url.indexOf('/', url.indexOf("//") + 2);
		String plain = (slash < 0) ? url + "/" : url.substring(0, slash)
				+ Escapes.unescape(url.substring(slash).replaceAll(";[^/]*", "")).replaceAll("//+", "/");
		return List.of(Escapes.unescape(url), plain);
	}

	@Override
	public Config config() {
		return this.mapping.config;
	}

	@Override
	public HttpMethod method() {
		return this.mapping.method;
	}

	@Override
	public void method(HttpMethod method) {
		this.mapping.moved |= !method.equals(method());
		this.mapping.method = method;
	}

	@Override
	public String path() {
		return this.mapping.path.decoded();
	}

	@Override
	public void path(String path) {
		if (!path.equals(path())) {
			this.mapping.path = UrlPath.of(path, mergesSlashes());
			this.mapping.moved = true;
		}
	}

	public UrlPath normalPath() {
		return this.mapping.path;
	}

	/** Tells whether the path or the method has changed since sections were matched. */
	public boolean hasMoved() {
		return this.mapping.moved;
	}

	public boolean isGetOrHead() {
		return method().equals(HttpMethod.GET) || method().equals(HttpMethod.HEAD);
	}

	/**
	 * Returns the path that the file was found by, where that is not the request's own.
	 */
	public @Nullable String rewrittenPath() {
		return (this.mapping.rewritten != null) ? this.mapping.rewritten.decoded() : null;
	}

	/** Makes the rewritten path the request's own. */
	public void takeRewrittenPath() {
		this.mapping.path = this.mapping.applicationPath();
		this.mapping.rewritten = null;
	}

	public void forgetFile() {
		this.mapping.forgetFile();
	}

	@Override
	public String rewrite(String path) {
		UrlPath rewritten = UrlPath.of(path, mergesSlashes());
		this.mapping.rewritten = rewritten;
		return rewritten.decoded();
	}

	@Override
	public String rawPath() {
		ShownUrl shown = shownUrl();
		String path = this.mapping.applicationPath().raw();
		return (shown != null) ? shown.path(path) : path;
	}

	@Override
	public @Nullable String query() {
		ShownUrl shown = shownUrl();
		return (shown != null) ? shown.query(this.mapping.query) : this.mapping.query;
	}

	@Override
	public void query(@Nullable String query) {
		this.mapping.query = (query != null) ? UrlPath.encodeLeniently(query) : null;
	}

	@Override
	public @Nullable Path filename() {
		return this.mapping.filename;
	}

	@Override
	public void filename(@Nullable Path filename) {
		this.mapping.filename = filename;
		this.mapping.fileInfo = null;
	}

	@Override
	public void filename(Path filename, BasicFileAttributes fileInfo) {
		this.mapping.filename = filename;
		this.mapping.fileInfo = fileInfo;
	}

	@Override
	public @Nullable BasicFileAttributes fileInfo() {
		return this.mapping.fileInfo;
	}

	@Override
	public Bucket fileBody() {
		Path file = filename();
		BasicFileAttributes info = fileInfo();
		Assert.state(file != null && info != null && info.isRegularFile(), "The request maps to no regular file");
		OpenedFile opened = this.mapping.opened;
		this.mapping.served = (opened != null && opened.isDescribedBy(info)) ? opened : null;
		return Bucket.file(file, 0, info.size());
	}

	@Override
	public Table fileHeaders() {
		return this.mapping.fileHeaders;
	}

	@Override
	public String pathInfo() {
		return this.mapping.pathInfo;
	}

	@Override
	public void pathInfo(String pathInfo) {
		this.mapping.pathInfo = pathInfo;
	}

	@Override
	public @Nullable String handler() {
		return this.mapping.handler;
	}

	@Override
	public void handler(@Nullable String handler) {
		this.mapping.handler = handler;
	}

	@Override
	public void requireAuthentication() {
		this.mapping.authenticationRequired = true;
	}

	public boolean isAuthenticationRequired() {
		return this.mapping.authenticationRequired;
	}

	public void authenticationRequired(boolean required) {
		this.mapping.authenticationRequired = required;
	}

	/** Notes the variables that check_user_id has set. */
	public void rememberLoginVariables(HttpHeaders before) {
		this.mapping.loginVariables = env().headerSet()
			.stream()
			.filter((variable) -> !variable.getValue().equals(before.get(variable.getKey())))
			.collect(Collectors.toMap(Map.Entry::getKey, (variable) -> new ArrayList<>(variable.getValue())));
	}

	public void restoreLoginVariables() {
		this.mapping.loginVariables.forEach(env()::putIfAbsent);
	}

	/** A hook can change the configuration for the next one of its phase. */
	public boolean[] idleHooks(Function<Config, boolean[]> find) {
		UrlMapping now = this.mapping;
		if (now.idleUnder != now.config) {
			now.idleHooks = now.config.derive(find);
			now.idleUnder = now.config;
		}
		return now.idleHooks;
	}

	@Override
	public Table notes() {
		return this.mapping.notes;
	}

	@Override
	public Table env() {
		return this.mapping.env;
	}

	@Override
	public void internalRedirect(String uri) {
		this.mapping.redirect = uri;
	}

	@Override
	public boolean isRedirecting() {
		return this.mapping.redirect != null;
	}

	/**
	 * Returns the target of an internal redirect that is due, which then no longer is.
	 */
	public @Nullable String takeRedirect() {
		String target = this.mapping.redirect;
		this.mapping.redirect = null;
		return target;
	}

	public @Nullable TraceRecorder traceRecorder() {
		return this.trace;
	}

	public void traceRecorder(@Nullable TraceRecorder trace) {
		this.trace = trace;
	}

	@Override
	public boolean isTraced() {
		return this.trace != null;
	}

	@Override
	public void trace(String topic, String text) {
		if (this.trace != null) {
			this.trace.add(this, System.nanoTime(), 0, topic, text);
		}
	}

}
