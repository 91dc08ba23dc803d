package io.apachemod.mod.files;

import java.math.BigInteger;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.StringUtils;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.SetChange;
import io.apachemod.config.Setting;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Representation;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.httpd.Scripts;
import io.apachemod.support.internal.request.HttpdDefaults;

/**
 * Serves the file that a request maps to. What maps to none goes on to the application.
 */
final class FileHandler implements HandlerHook {

	static final Setting<List<SetChange<TagPart>>> ETAG = Setting.wordRules("file-etag", FileHandler::parseTag)
		.directive("FileETag")
		.override(OverrideClass.FILE_INFO)
		.help("What a file's ETag is made of: INode, MTime, Size, All or None.");

	static final Setting<PathInfo> ACCEPT_PATH_INFO = Setting.choice("accept-path-info", PathInfo.DEFAULT)
		.directive("AcceptPathInfo")
		.override(OverrideClass.FILE_INFO)
		.help("Whether a file is served for a path that goes on after its name.");

	private static final List<HttpMethod> SERVED = List.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.POST,
			HttpMethod.OPTIONS);

	private static final Pattern KNOWN = Pattern
		.compile("PUT|DELETE|PATCH|TRACE|CONNECT|PROP(FIND|PATCH)|MKCOL|COPY|MOVE|(UN)?LOCK|REPORT");

	private static final Pattern INODE = Pattern.compile("ino=(\\d+)");

	private static final Function<Config, Set<TagPart>> TAG_PARTS = FileHandler::tagParts;

	private static SetChange<TagPart> parseTag(Directive line) {
		return SetChange.parse(line, TagPart.class, Set.of(TagPart.values()));
	}

	private static Set<TagPart> tagParts(Config config) {
		return SetChange.apply(Set.of(TagPart.MTIME, TagPart.SIZE), config.get(ETAG));
	}

	@Override
	public Outcome handle(Request request) {
		// The server puts a slash before the asterisk
		if (request.method().equals(HttpMethod.OPTIONS) && request.unparsedUri().matches("/?\\*")) {
			return HttpdDefaults.holdFor(request) ? Outcome.OK : Outcome.DECLINED;
		}
		Path file = request.filename();
		BasicFileAttributes info = request.fileInfo();
		if (file == null || info == null || !info.isRegularFile()) {
			return Outcome.DECLINED;
		}
		if (StringUtils.startsWithIgnoreCase(file.getFileName().toString(), ".ht") || Scripts.isScript(request)) {
			return Outcome.status(403);
		}
		if (!request.pathInfo().isEmpty() && request.config().get(ACCEPT_PATH_INFO) != PathInfo.ON) {
			return Outcome.DECLINED;
		}
		request.route("/**");
		request.allowedMethods().addAll(SERVED);
		if (!SERVED.contains(request.method())) {
			return Outcome.status(KNOWN.matcher(request.method().name()).matches() ? 405 : 501);
		}
		request.headersOut().putAll(request.fileHeaders());
		if (request.method().equals(HttpMethod.OPTIONS)) {
			request.headersOut().setAllow(request.allowedMethods());
			return Outcome.OK;
		}
		return serve(request, info);
	}

	private static Outcome serve(Request request, BasicFileAttributes info) {
		Table headers = request.headersOut();
		Instant changed = info.lastModifiedTime().toInstant();
		Instant modified = Collections.min(List.of(changed, request.startTime())).truncatedTo(ChronoUnit.SECONDS);
		String tag = tag(request, info, changed);
		headers.setInstant(HttpHeaders.LAST_MODIFIED, modified);
		headers.set(HttpHeaders.ACCEPT_RANGES, "bytes");
		if (tag != null) {
			headers.set(HttpHeaders.ETAG, tag);
		}
		Representation representation = new Representation(tag, modified);
		int status = (request.status() == 200) ? representation.status(request) : 200;
		if (status != 200) {
			request.status(status);
			return Outcome.OK;
		}
		Brigade body = representation.select(request, request.fileBody());
		return (body != null) ? Outcome.after(request.output().pass(body.add(Bucket.eos()))) : Outcome.status(416);
	}

	private static @Nullable String tag(Request request, BasicFileAttributes info, Instant changed) {
		Set<TagPart> parts = request.config().derive(TAG_PARTS);
		StringJoiner tag = new StringJoiner("-", "\"", "\"");
		if (parts.contains(TagPart.INODE)) {
			Matcher inode = INODE.matcher(String.valueOf(info.fileKey()));
			tag.add(inode.find() ? new BigInteger(inode.group(1)).toString(16) : "0");
		}
		if (parts.contains(TagPart.SIZE)) {
			tag.add(Long.toHexString(info.size()));
		}
		if (parts.contains(TagPart.MTIME)) {
			tag.add(Long.toHexString(info.lastModifiedTime().to(TimeUnit.MICROSECONDS)));
		}
		// The variants of one URL may be alike in size and time (RFC 9110, 8.8.3)
		String variant = request.fileHeaders().getFirst(HttpHeaders.CONTENT_LOCATION);
		if (variant != null) {
			tag.add(Integer.toHexString(variant.hashCode()));
		}
		// A file that has only just changed may change again within the clock's step
		return parts.isEmpty() ? null : (changed.plusSeconds(1).isAfter(request.startTime()) ? "W/" : "") + tag;
	}

	enum TagPart {

		INODE, MTIME, SIZE

	}

	enum PathInfo {

		ON, OFF, DEFAULT

	}

}
