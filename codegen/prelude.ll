; What every generated module starts with. A string's "head" is its first 16 bytes, padded with zeros.

target triple = "x86_64-unknown-linux-gnu"

!0 = !{}
!1 = !{!"branch_weights", i32 1, i32 2000}

@nwp.zeros = private unnamed_addr constant [16 x i8] zeroinitializer, align 32
@nwp.mask_bytes = private unnamed_addr constant [4 x i64] [i64 -1, i64 -1, i64 0, i64 0], align 32

declare i32 @memcmp(ptr, ptr, i64) nounwind
declare ptr @memmem(ptr, i64, ptr, i64) nounwind willreturn memory(argmem: read)
declare i64 @nwp_grow_v2(ptr) nounwind
declare i64 @nwp_keep_v2(ptr, ptr, i64) nounwind
declare i64 @nwp_step_anew_v2(ptr, i64, ptr) nounwind
declare i32 @nwp_find_word_v2(ptr, i64, i64) nounwind willreturn memory(read)
declare i32 @nwp_find_text_v2(ptr, i64, ptr, i64) nounwind willreturn memory(read)
declare ptr @nwp_make_lazy_engine_v2(ptr, i64) nounwind
declare ptr @nwp_make_value_engine_v2(ptr, i64) nounwind
declare ptr @nwp_make_expression_v2(ptr, i64)
declare i64 @nwp_remember_v2(ptr, i8 zeroext, ptr, i64, i64) nounwind

; No branch depends on the size, and every load is an aligned word that holds a byte of the string. Memory checkers
; accept that, so it is what a library uses.
define internal { i64, i64 } @nwp.aligned_head(ptr %text, i64 %size) alwaysinline nounwind {
  %empty = icmp eq i64 %size, 0
  %start = select i1 %empty, ptr @nwp.zeros, ptr %text, !unpredictable !0
  %count = call i64 @llvm.umin.i64(i64 %size, i64 16)
  %address = ptrtoint ptr %start to i64
  %skipped = and i64 %address, 7
  %first = call ptr @llvm.ptrmask.p0.i64(ptr %start, i64 -8)
  %end = add i64 %skipped, %count
  %last_byte = call i64 @llvm.usub.sat.i64(i64 %end, i64 1)
  %third_offset = and i64 %last_byte, 24
  %second_offset = call i64 @llvm.umin.i64(i64 %third_offset, i64 8)
  %second = getelementptr i8, ptr %first, i64 %second_offset
  %third = getelementptr i8, ptr %first, i64 %third_offset
  %word0 = load i64, ptr %first
  %word1 = load i64, ptr %second
  %word2 = load i64, ptr %third
  %shift = shl i64 %skipped, 3
  %low = call i64 @llvm.fshr.i64(i64 %word1, i64 %word0, i64 %shift)
  %high = call i64 @llvm.fshr.i64(i64 %word2, i64 %word1, i64 %shift)
  %mask_offset = sub i64 16, %count
  %low_mask_at = getelementptr i8, ptr @nwp.mask_bytes, i64 %mask_offset
  %high_mask_at = getelementptr i8, ptr %low_mask_at, i64 8
  %low_mask = load i64, ptr %low_mask_at, align 1
  %high_mask = load i64, ptr %high_mask_at, align 1
  %masked_low = and i64 %low, %low_mask
  %masked_high = and i64 %high, %high_mask
  %half = insertvalue { i64, i64 } poison, i64 %masked_low, 0
  %both = insertvalue { i64, i64 } %half, i64 %masked_high, 1
  ret { i64, i64 } %both
}

; The same in fewer instructions. It reads past a short string, but never into the next page.
define internal { i64, i64 } @nwp.head(ptr %text, i64 %size) alwaysinline nounwind {
entry:
  %empty = icmp eq i64 %size, 0
  %start = select i1 %empty, ptr @nwp.zeros, ptr %text, !unpredictable !0
  %address = ptrtoint ptr %start to i32
  %ahead = add i32 %address, 16
  %in_page = and i32 %ahead, 4080
  %at_edge = icmp eq i32 %in_page, 0
  br i1 %at_edge, label %careful, label %quick, !prof !1
careful:
  %careful_head = call { i64, i64 } @nwp.aligned_head(ptr %start, i64 %size)
  ret { i64, i64 } %careful_head
quick:
  %count = call i64 @llvm.umin.i64(i64 %size, i64 16)
  %mask_offset = sub i64 16, %count
  %low_mask_at = getelementptr i8, ptr @nwp.mask_bytes, i64 %mask_offset
  %high_mask_at = getelementptr i8, ptr %low_mask_at, i64 8
  %high_at = getelementptr i8, ptr %start, i64 8
  %low = load i64, ptr %start, align 1
  %high = load i64, ptr %high_at, align 1
  %low_mask = load i64, ptr %low_mask_at, align 1
  %high_mask = load i64, ptr %high_mask_at, align 1
  %masked_low = and i64 %low, %low_mask
  %masked_high = and i64 %high, %high_mask
  %half = insertvalue { i64, i64 } poison, i64 %masked_low, 0
  %both = insertvalue { i64, i64 } %half, i64 %masked_high, 1
  ret { i64, i64 } %both
}

; Whether `size` bytes are the same, given whether their heads are.
define internal i1 @nwp.same(i1 %heads_match, ptr %left, ptr %right, i64 %size) alwaysinline nounwind {
entry:
  %long = icmp ugt i64 %size, 16
  %unsettled = and i1 %long, %heads_match
  br i1 %unsettled, label %compare, label %done, !prof !1, !unpredictable !0
compare:
  %order = call i32 @memcmp(ptr %left, ptr %right, i64 %size)
  %equal = icmp eq i32 %order, 0
  br label %done
done:
  %result = phi i1 [ %heads_match, %entry ], [ %equal, %compare ]
  ret i1 %result
}

define internal i1 @nwp.ends_with(ptr %text, i64 %size, ptr %suffix, i64 %length) alwaysinline nounwind {
entry:
  %fits = icmp uge i64 %size, %length
  br i1 %fits, label %compare, label %done
compare:
  %offset = sub i64 %size, %length
  %tail = getelementptr i8, ptr %text, i64 %offset
  %order = call i32 @memcmp(ptr %tail, ptr %suffix, i64 %length)
  %equal = icmp eq i32 %order, 0
  br label %done
done:
  %result = phi i1 [ false, %entry ], [ %equal, %compare ]
  ret i1 %result
}

; Runs a text automaton whose states are numbered by their rows. Those below `first_live` never change.
define internal i32 @nwp.run_automaton(ptr %text, i64 %size, ptr %classes, ptr %table, i32 %initial, i32 %first_live) nounwind willreturn memory(argmem: read) {
entry:
  br label %test
test:
  %at = phi i64 [ 0, %entry ], [ %next_at, %step ]
  %state = phi i32 [ %initial, %entry ], [ %next, %step ]
  %more = icmp ult i64 %at, %size
  br i1 %more, label %check, label %done
check:
  %live = icmp uge i32 %state, %first_live
  br i1 %live, label %step, label %done
step:
  %byte_at = getelementptr i8, ptr %text, i64 %at
  %byte = load i8, ptr %byte_at
  %byte_index = zext i8 %byte to i64
  %class_at = getelementptr i8, ptr %classes, i64 %byte_index
  %class = load i8, ptr %class_at
  %class_index = zext i8 %class to i64
  %column = getelementptr i32, ptr %table, i64 %class_index
  %row = zext i32 %state to i64
  %next_state_at = getelementptr i32, ptr %column, i64 %row
  %next = load i32, ptr %next_state_at
  %next_at = add i64 %at, 1
  br label %test
done:
  ret i32 %state
}

