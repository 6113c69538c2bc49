import com.google.common.base.*;
import com.google.common.cache.*;
import com.google.common.collect.*;
import com.google.common.hash.*;
import com.google.common.io.BaseEncoding;
import com.google.common.math.*;
import com.google.common.net.HostAndPort;
import com.google.common.net.UrlEscapers;
import com.google.common.primitives.*;
import java.io.*;
import java.math.*;
import java.net.*;
import java.net.http.*;
import java.nio.charset.*;
import java.nio.file.*;
import java.time.*;
import java.time.format.*;
import java.time.temporal.*;
import java.util.*;
import com.google.common.collect.Range;
import java.util.concurrent.*;
import java.util.stream.*;
import org.apache.commons.io.*;
import org.apache.commons.lang3.*;
import org.apache.commons.lang3.builder.*;
import org.apache.commons.lang3.exception.*;
import org.apache.commons.lang3.math.*;
import org.apache.commons.lang3.mutable.*;
import org.apache.commons.lang3.time.*;
import org.apache.commons.lang3.tuple.*;
import org.slf4j.*;

/** Everyday calls into libraries. A method whose name ends in `Changes` has an effect; the others have none. */
class Client {
    record User(String name, int age, List<String> roles) {}

    static class Guava {
        private static final Splitter COMMA = Splitter.on(',').trimResults().omitEmptyStrings();
        private static final Joiner LINES = Joiner.on('\n').skipNulls();

        List<String> split(String text) { return Splitter.on(',').trimResults().splitToList(text); }
        List<String> splitByConstant(String text) { return COMMA.splitToList(text); }
        Map<String, String> splitPairs(String text) { return Splitter.on('&').withKeyValueSeparator('=').split(text); }
        String join(List<String> words) { return Joiner.on(", ").join(words); }
        String joinByConstant(List<String> words) { return LINES.join(words); }
        String joinPairs(Map<String, String> map) { return Joiner.on('&').withKeyValueSeparator("=").join(map); }
        String pad(String text) { return Strings.padStart(Strings.nullToEmpty(text), 8, '0'); }
        String digits(String text) { return CharMatcher.inRange('0', '9').retainFrom(text); }
        String trim(String text) { return CharMatcher.whitespace().trimAndCollapseFrom(text, ' '); }
        String camel(String text) { return CaseFormat.LOWER_UNDERSCORE.to(CaseFormat.LOWER_CAMEL, text); }
        String describe(User user) { return MoreObjects.toStringHelper(user).add("name", user.name()).add("age", user.age()).toString(); }
        User checked(User user) { Preconditions.checkArgument(user.age() >= 0, "age of %s", user); return Verify.verifyNotNull(user); }
        User orElse(User user, User other) { return MoreObjects.firstNonNull(user, other); }
        int compare(User a, User b) { return ComparisonChain.start().compare(a.name(), b.name()).compare(a.age(), b.age()).result(); }
        List<String> names(List<User> users) { return users.stream().map(User::name).collect(ImmutableList.toImmutableList()); }
        Map<String, User> byName(List<User> users) { return users.stream().collect(ImmutableMap.toImmutableMap(User::name, it -> it)); }
        List<String> transform(List<User> users) { return Lists.transform(users, User::name); }
        List<String> transformAndCopy(List<User> users) { return ImmutableList.copyOf(Iterables.transform(users, User::name)); }
        List<User> fluent(List<User> users) { return FluentIterable.from(users).filter(it -> it.age() > 17).toList(); }
        Map<String, User> index(List<User> users) { return Maps.uniqueIndex(users, User::name); }
        Multimap<Integer, User> group(List<User> users) { return Multimaps.index(users, User::age); }
        Map<String, User> filterKeys(Map<String, User> users) { return Maps.filterKeys(users, it -> !it.isEmpty()); }
        Map<String, Integer> ages(Map<String, User> users) { return Maps.transformValues(users, User::age); }
        Set<String> common(Set<String> a, Set<String> b) { return Sets.intersection(a, b).immutableCopy(); }
        boolean covers(Set<String> a, Set<String> b) { return Sets.difference(a, b).isEmpty(); }
        List<List<User>> pages(List<User> users) { return Lists.partition(users, 10); }
        User only(List<User> users) { return Iterables.getOnlyElement(users); }
        User last(List<User> users) { return Iterables.getLast(users); }
        List<User> both(List<User> a, List<User> b) { return Lists.newArrayList(Iterables.concat(a, b)); }
        Set<String> set(String a, String b) { return Sets.newHashSet(a, b); }
        Map<String, User> sized() { return Maps.newHashMapWithExpectedSize(10); }
        List<String> sorted(List<String> words) { return Ordering.natural().sortedCopy(words); }
        Object multimap(User user) { ListMultimap<String, User> map = ArrayListMultimap.create(); map.put(user.name(), user); return map; }
        Object setMultimap(User user) { SetMultimap<String, User> map = HashMultimap.create(); map.put(user.name(), user); return map; }
        Object immutableMultimap(User user) { return ImmutableListMultimap.<String, User>builder().put("a", user).build(); }
        int lookUp(Multimap<String, User> map) { return map.get("a").size(); }
        boolean has(Multimap<String, User> map) { return map.containsKey("a"); }
        int counts(List<String> words) { Multiset<String> bag = HashMultiset.create(words); return bag.count("a"); }
        Object biMap() { BiMap<String, Integer> map = HashBiMap.create(); map.put("a", 1); return map.inverse(); }
        Object table() { Table<String, String, Integer> table = HashBasedTable.create(); table.put("a", "b", 1); return table; }
        boolean inRange(int age) { return Range.closed(18, 65).contains(age); }
        int[] ints(List<Integer> all) { return Ints.toArray(all); }
        Integer parse(String text) { return Ints.tryParse(text); }
        int pages(int count) { return IntMath.divide(count, 10, RoundingMode.CEILING); }
        String hash(String text) { return Hashing.sha256().hashString(text, StandardCharsets.UTF_8).toString(); }
        String hex(byte[] bytes) { return BaseEncoding.base16().encode(bytes); }
        String host(String text) { return HostAndPort.fromString(text).getHost(); }
        String escape(String text) { return UrlEscapers.urlPathSegmentEscaper().escape(text); }
        Throwable root(Exception error) { return Throwables.getRootCause(error); }
        String trace(Exception error) { return Throwables.getStackTraceAsString(error); }
        long elapsed() { return Stopwatch.createStarted().elapsed(TimeUnit.MILLISECONDS); }
        Object memoize(User user) { return Suppliers.memoize(user::name); }
        Object streams(Iterable<User> users) { return com.google.common.collect.Streams.stream(users).toList(); }
        void putChanges(Multimap<String, User> map, User user) { map.put("a", user); }
        void throughGetChanges(Multimap<String, User> map, User user) { map.get("a").add(user); }
        void countChanges(Multiset<String> bag) { bag.add("a", 2); }
        void tableChanges(Table<String, String, Integer> table) { table.put("a", "b", 1); }
        void cacheChanges(Cache<String, User> cache, User user) { cache.put("a", user); }
        void removeChanges(List<User> users) { Iterables.removeIf(users, it -> it.age() < 0); }
        void appendChanges(StringBuilder out, List<String> words) { Joiner.on(' ').appendTo(out, words); }
        void stopChanges(Stopwatch watch) { watch.stop(); }
    }

    static class Lang {
        boolean blank(String text) { return StringUtils.isBlank(text); }
        String tidy(String text) { return StringUtils.capitalize(StringUtils.abbreviate(StringUtils.trimToEmpty(text), 20)); }
        String join(List<String> words) { return StringUtils.join(words, ", "); }
        String[] split(String text) { return StringUtils.split(text, ','); }
        boolean contains(String text) { return StringUtils.containsIgnoreCase(text, "a") || StringUtils.equalsAny(text, "b", "c"); }
        String fallBack(String text) { return StringUtils.defaultIfBlank(text, "none"); }
        String replace(String text) { return StringUtils.replaceEach(text, new String[] {"a"}, new String[] {"b"}); }
        String accents(String text) { return StringUtils.stripAccents(StringUtils.normalizeSpace(text)); }
        String[] add(String[] words) { return ArrayUtils.add(words, "a"); }
        int[] addAll(int[] a, int[] b) { return ArrayUtils.addAll(a, b); }
        boolean empty(Object[] all) { return ArrayUtils.isEmpty(all) || ArrayUtils.contains(all, "a"); }
        int number(String text) { return NumberUtils.isCreatable(text) ? NumberUtils.toInt(text, 0) : 0; }
        User first(User a, User b) { return ObjectUtils.firstNonNull(a, b); }
        boolean nothing(Object it) { return ObjectUtils.isEmpty(it); }
        List<User> valid(List<User> users) { return Validate.noNullElements(Validate.notEmpty(users, "no users")); }
        boolean same(User a, User b) { return new EqualsBuilder().append(a.name(), b.name()).append(a.age(), b.age()).isEquals(); }
        int hash(User user) { return new HashCodeBuilder(17, 37).append(user.name()).append(user.age()).toHashCode(); }
        int compare(User a, User b) { return new CompareToBuilder().append(a.name(), b.name()).toComparison(); }
        String pair(User user) { return Pair.of(user.name(), user).getLeft(); }
        User right(Pair<String, User> pair) { return pair.getRight(); }
        int count() { MutableInt count = new MutableInt(); count.increment(); return count.intValue(); }
        String message(Exception error) { return ExceptionUtils.getRootCauseMessage(error); }
        String trace(Exception error) { return ExceptionUtils.getStackTrace(error); }
        Date tomorrow(Date date) { return DateUtils.addDays(date, 1); }
        String duration(long millis) { return DurationFormatUtils.formatDurationHMS(millis); }
        Object constant(String text) { return EnumUtils.getEnum(DayOfWeek.class, text); }
        boolean flag(String text) { return BooleanUtils.toBoolean(text); }
        String randomChanges() { return RandomStringUtils.randomAlphabetic(8); }
        void countChanges(MutableInt count) { count.increment(); }
        void shuffleChanges(int[] cells) { ArrayUtils.shuffle(cells); }
        void watchChanges(StopWatch watch) { watch.start(); }
    }

    static class Io {
        String extension(String name) { return FilenameUtils.getExtension(FilenameUtils.normalize(name)); }
        boolean matches(String name) { return FilenameUtils.wildcardMatch(name, "*.java"); }
        String size(long bytes) { return FileUtils.byteCountToDisplaySize(bytes); }
        InputStream stream(String text) { return IOUtils.toInputStream(text, StandardCharsets.UTF_8); }
        String readChanges(InputStream in) throws IOException { return IOUtils.toString(in, StandardCharsets.UTF_8); }
        byte[] bytesChanges(InputStream in) throws IOException { return IOUtils.toByteArray(in); }
        List<String> linesChanges(Reader in) throws IOException { return IOUtils.readLines(in); }
        void copyChanges(InputStream in, OutputStream out) throws IOException { IOUtils.copy(in, out); }
        void closeChanges(InputStream in) { IOUtils.closeQuietly(in); }
        String fileChanges(File file) throws IOException { return FileUtils.readFileToString(file, StandardCharsets.UTF_8); }
        void writeChanges(File file) throws IOException { FileUtils.writeStringToFile(file, "a", StandardCharsets.UTF_8); }
        void deleteChanges(File file) throws IOException { FileUtils.deleteDirectory(file); }
    }

    static class Logs {
        private static final Logger LOG = LoggerFactory.getLogger(Logs.class);

        boolean enabled() { return LOG.isDebugEnabled(); }
        String context() { return MDC.get("id"); }
        void infoChanges(User user) { LOG.info("user {}", user); }
        void contextChanges(String id) { MDC.put("id", id); }
        void markerChanges() { LOG.warn(MarkerFactory.getMarker("audit"), "a"); }
    }

    static class Jdk {
        String format(Instant at) { return DateTimeFormatter.ISO_INSTANT.format(at.truncatedTo(ChronoUnit.SECONDS)); }
        LocalDate monday(LocalDate day) { return day.with(TemporalAdjusters.previousOrSame(DayOfWeek.MONDAY)); }
        String base64(byte[] bytes) { return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes); }
        String hex(byte[] bytes) { return HexFormat.of().formatHex(bytes); }
        String encode(String text) { return URLEncoder.encode(text, StandardCharsets.UTF_8); }
        String host(String text) { return URI.create(text).resolve("a").getHost(); }
        Object request(URI uri) { return HttpRequest.newBuilder(uri).header("a", "b").GET().build(); }
        String body(HttpResponse<String> response) { return response.statusCode() == 200 ? response.body() : ""; }
        Object header(HttpHeaders headers) { return headers.firstValue("a"); }
        String money(BigDecimal sum) { return java.text.NumberFormat.getCurrencyInstance(Locale.US).format(sum); }
        String normal(String text) { return java.text.Normalizer.normalize(text, java.text.Normalizer.Form.NFC); }
        String currency() { return Currency.getInstance("EUR").getCurrencyCode(); }
        Object statistics(List<User> users) { return users.stream().mapToInt(User::age).summaryStatistics().getAverage(); }
        int bits() { BitSet bits = new BitSet(); bits.set(3); return bits.cardinality(); }
        long crc(byte[] bytes) { var crc = new java.util.zip.CRC32(); crc.update(bytes); return crc.getValue(); }
        Object key(byte[] bytes) { return new javax.crypto.spec.SecretKeySpec(bytes, "AES"); }
        Object address(int port) { return InetSocketAddress.createUnresolved("a", port); }
        Object version() { return Runtime.version().feature(); }
        Object timestamp(Instant at) { return java.sql.Timestamp.from(at).toLocalDateTime(); }
        Object name(String local) { return new javax.xml.namespace.QName("a", local).getLocalPart(); }
        String attribute(org.w3c.dom.Element element) { return element.getAttribute("a"); }
        Object source(Reader in) { return new org.xml.sax.InputSource(in); }
        Object error(String text) { return new javax.naming.NamingException(text); }
        Object bean(String text) throws Exception { return new javax.management.ObjectName(text).getDomain(); }
        int red(java.awt.Color color) { return color.getRed(); }
        Object point(int x) { var point = new java.awt.Point(x, x); point.translate(1, 1); return point; }
        boolean inside(java.awt.Rectangle box) { return box.contains(1, 2); }
        String property(String name) { return java.beans.Introspector.decapitalize(name); }
        boolean identifier(String name) { return javax.lang.model.SourceVersion.isIdentifier(name); }
        void moveChanges(java.awt.Point point) { point.translate(1, 1); }
        void labelChanges(javax.swing.JLabel label) { label.setText("a"); }
        Object sendChanges(HttpClient client, HttpRequest request) throws Exception { return client.send(request, HttpResponse.BodyHandlers.ofString()); }
        Object uuidChanges() { return UUID.randomUUID(); }
        void macChanges(javax.crypto.Mac mac, byte[] bytes) { mac.update(bytes); }
    }
}
